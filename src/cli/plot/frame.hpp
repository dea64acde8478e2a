#pragma once

#include <string>

#include "cli/plot/axis.hpp"
#include "cli/plot/figure.hpp"

namespace longsteps::cli {

struct Box {
  double left;
  double top;
  double width;
  double height;
};

/// One panel's axes, placed on the page. The panel must outlive it.
class Frame {
 public:
  Frame(const Panel& panel, Box box);

  [[nodiscard]] std::string markup() const;
  [[nodiscard]] bool omits_values() const;  ///< Because its axes cannot show them.
  [[nodiscard]] bool omits_marks() const;   ///< Because they are far from every curve.

 private:
  [[nodiscard]] bool can_show(const PlotPoint& point) const;
  [[nodiscard]] bool inside(const PlotPoint& point) const;
  [[nodiscard]] Axis axis_for(double PlotPoint::*coordinate, bool log) const;
  [[nodiscard]] PlotPoint on_page(const PlotPoint& point) const;
  [[nodiscard]] std::vector<Axis::Tick> ticks_across() const;
  [[nodiscard]] std::string axes() const;
  [[nodiscard]] bool hides(const Series& above, const Series& below) const;
  [[nodiscard]] std::string curve(const Series& series, int depth) const;
  [[nodiscard]] std::string marks(const Series& series) const;

  const Panel& panel_;
  Box box_;
  Axis x_;
  Axis y_;
};

/// The path of a mark.
std::string diamond_at(double x, double y);

}  // namespace longsteps::cli
