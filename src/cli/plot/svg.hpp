#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/report/format.hpp"

namespace longsteps::cli {

struct PlotPoint {
  double x;
  double y;
};

enum class Style { line, line_and_dots, stems, marks };

struct Series {
  std::size_t entry = 0;  ///< Its place in the legend, which sets its colour.
  Style style = Style::line;
  std::vector<PlotPoint> points{};

  /// Adds a point, keeping only the lowest and the highest of those in one bucket. So a million
  /// points make a small file and lose no spike. Buckets must not decrease.
  void add(PlotPoint point, std::int64_t bucket);

  std::int64_t last_bucket = -1;
  std::size_t bucket_start = 0;
};

struct Panel {
  std::string x_label;
  std::string y_label;
  bool log_x = true;
  bool log_y = true;
  std::vector<Series> series{};
};

struct Figure {
  std::string title;
  std::vector<Panel> panels;  ///< Side by side.
  std::vector<std::string> legend{};
  std::string marks_label{};  ///< What the series of marks stand for.
};

/// Points that an axis cannot show are left out, and the figure says so.
void write_svg(Sink& file, const Figure& figure);

}  // namespace longsteps::cli
