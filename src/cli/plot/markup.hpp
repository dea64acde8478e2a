#pragma once

// Pieces of SVG.

#include <string>
#include <string_view>

namespace longsteps::cli {

std::string escaped(std::string_view text);

/// Markup for one of our own ASCII formulas, with real signs, subscripts and powers.
std::string typeset(std::string_view text);

std::string text_at(double x, double y, std::string_view anchor, std::string_view markup,
                    std::string_view attributes = "");

/// How a method is drawn, which is the same in every plot.
struct Pen {
  std::string_view colour;
  std::string_view dashes;

  [[nodiscard]] std::string stroke(double width) const;
};

Pen pen_for(std::string_view name);

}  // namespace longsteps::cli
