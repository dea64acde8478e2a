#include "cli/plot/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "cli/plot/axis.hpp"

namespace longsteps::cli {
namespace {

/// Okabe and Ito's colours for colour-blind readers, without the yellow that is faint on white.
constexpr std::array<std::string_view, 7> kColours{"#0072B2", "#E69F00", "#009E73", "#D55E00",
                                                   "#CC79A7", "#56B4E9", "#000000"};
constexpr std::array<std::string_view, 3> kDashes{"none", "7 3", "2 3"};

constexpr double kFigureWidth = 800;
constexpr double kTop = 40;
constexpr double kPlotHeight = 290;
constexpr double kLeftMargin = 72;
constexpr double kRightMargin = 28;
constexpr double kLineHeight = 20;

std::string_view colour_of(std::size_t entry) { return kColours[entry % kColours.size()]; }

std::string stroke_of(std::size_t entry) {
  return fmt::format(R"(stroke="{}" stroke-dasharray="{}")", colour_of(entry),
                     kDashes[entry / kColours.size() % kDashes.size()]);
}

std::string escaped(std::string_view text) {
  std::string markup;
  for (const char c : text) {
    const bool special = c == '&' || c == '<' || c == '>';
    markup += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return markup;
}

std::string text_at(double x, double y, std::string_view anchor, std::string_view markup,
                    std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, markup);
}

std::string diamond_at(double x, double y) {
  return fmt::format("M{:.1f} {:.1f}l4 4-4 4-4-4z", x, y - 4);
}

bool can_show(const Panel& panel, const PlotPoint& point) {
  return std::isfinite(point.y) && (!panel.log_x || point.x > 0) && (!panel.log_y || point.y > 0);
}

/// One panel's axes, placed on the page.
class Frame {
 public:
  Frame(const Panel& panel, double left, double width)
      : panel_(panel),
        left_(left),
        width_(width),
        x_(axis_for(&PlotPoint::x, panel.log_x)),
        y_(axis_for(&PlotPoint::y, panel.log_y)) {}

  [[nodiscard]] std::string markup() const {
    std::string grid;
    std::string ticks;
    std::string svg;
    const double bottom = kTop + kPlotHeight;
    for (const auto& [place, label] : x_.ticks()) {
      ticks += fmt::format("M{:.1f} {}v{}", across(place), bottom, label.empty() ? 3 : 6);
      if (label.empty()) continue;
      grid += fmt::format("M{:.1f} {}V{}", across(place), kTop, bottom);
      svg += text_at(across(place), bottom + 21, "middle", label);
    }
    for (const auto& [place, label] : y_.ticks()) {
      ticks += fmt::format("M{} {:.1f}h-{}", left_, down(place), label.empty() ? 3 : 6);
      if (label.empty()) continue;
      grid += fmt::format("M{} {:.1f}h{}", left_, down(place), width_);
      svg += text_at(left_ - 9, down(place) + 4, "end", label);
    }
    svg += text_at(left_ + width_ / 2, bottom + 40, "middle", escaped(panel_.x_label));
    svg += text_at(-(kTop + kPlotHeight / 2), left_ - 52, "middle", escaped(panel_.y_label),
                   R"x( transform="rotate(-90)")x");
    svg += fmt::format(
        "<path d=\"{}\" stroke=\"#e4e4e4\"/>\n<path d=\"M{} {}h{}v{}H{}z{}\" fill=\"none\" "
        "stroke=\"#333\"/>\n",
        grid, left_, kTop, width_, kPlotHeight, left_, ticks);
    for (const Series& series : panel_.series) svg += markup(series);
    return svg;
  }

 private:
  [[nodiscard]] Axis axis_for(double PlotPoint::*coordinate, bool log) const {
    double low = INFINITY;
    double high = -INFINITY;
    for (const Series& series : panel_.series) {
      for (const PlotPoint& point : series.points) {
        if (!can_show(panel_, point)) continue;
        low = std::min(low, point.*coordinate);
        high = std::max(high, point.*coordinate);
      }
    }
    if (low > high) return {1, 10, log};
    // A linear axis across counts steps, so its ticks must be whole.
    return {low, coordinate == &PlotPoint::x && !log ? std::max(high, 4.0) : high, log};
  }

  [[nodiscard]] double across(double place) const { return left_ + place * width_; }
  static double down(double place) { return kTop + (1 - place) * kPlotHeight; }

  [[nodiscard]] std::string markup(const Series& series) const {
    const bool few = series.points.size() <= 130;
    const bool dotted = (few && series.style != Style::line) || series.points.size() <= 2;
    const double base = down(panel_.log_y ? 0 : y_.place(0));
    std::string path;
    std::string dots;
    bool joined = false;
    for (const PlotPoint& point : series.points) {
      const bool after_another = std::exchange(joined, can_show(panel_, point));
      if (!joined) continue;
      const double x = across(x_.place(point.x));
      const double y = down(y_.place(point.y));
      if (series.style == Style::marks) {
        path += diamond_at(x, y);
        continue;
      }
      path += series.style == Style::stems
                  ? fmt::format("M{:.1f} {:.1f}V{:.1f}", x, y, base)
                  : fmt::format("{}{:.1f} {:.1f}", after_another ? 'L' : 'M', x, y);
      if (dotted) dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5"/>)", x, y);
    }
    if (path.empty()) return {};
    const bool marks = series.style == Style::marks;
    return fmt::format(
        "<path d=\"{}\" fill=\"{}\" stroke-width=\"{}\" stroke-linejoin=\"round\" {}/>\n<g "
        "fill=\"{}\">{}</g>\n",
        path, marks ? "white" : "none", few ? 1.6 : 1.2,
        marks ? fmt::format("stroke=\"{}\"", colour_of(series.entry)) : stroke_of(series.entry),
        colour_of(series.entry), dots);
  }

  const Panel& panel_;
  double left_;
  double width_;
  Axis x_;
  Axis y_;
};

/// Moves `y` down to the legend's last line.
std::string legend_markup(const Figure& figure, double& y) {
  std::string svg;
  double x = kLeftMargin;
  const auto add = [&](std::string_view label, const auto& key) {
    const double width = 48 + 6.6 * static_cast<double>(label.size());
    if (x + width > kFigureWidth) std::tie(x, y) = std::pair(kLeftMargin, y + kLineHeight);
    svg += key() + text_at(x + 30, y, "start", escaped(label));
    x += width;
  };
  for (std::size_t entry = 0; entry < figure.legend.size(); ++entry) {
    add(figure.legend[entry], [&] {
      return fmt::format(R"(<path d="M{:.1f} {}h24" stroke-width="2.5" {}/>)", x, y - 4,
                         stroke_of(entry));
    });
  }
  if (!figure.marks_label.empty()) {
    add(figure.marks_label, [&] {
      return fmt::format(R"(<path d="{}" fill="white" stroke="#333" stroke-width="1.6"/>)",
                         diamond_at(x + 18, y - 4));
    });
  }
  return svg;
}

}  // namespace

void Series::add(PlotPoint point, std::int64_t bucket) {
  if (std::exchange(last_bucket, bucket) != bucket) bucket_start = points.size();
  if (points.size() - bucket_start == 2) {
    PlotPoint& first = points[bucket_start];
    PlotPoint& second = points.back();
    if (point.y >= std::min(first.y, second.y) && point.y <= std::max(first.y, second.y)) return;
    // The new extreme replaces the old one on its own side.
    if ((point.y > first.y) == (first.y > second.y)) first = second;
    points.pop_back();
  }
  points.push_back(point);
}

void write_svg(Sink& file, const Figure& figure) {
  std::string body =
      text_at(kFigureWidth / 2, 22, "middle", escaped(figure.title), R"( font-size="14")");
  const double share = kFigureWidth / static_cast<double>(figure.panels.size());
  double left = kLeftMargin;
  bool omitted = false;
  for (const Panel& panel : figure.panels) {
    body += Frame(panel, left, share - kLeftMargin - kRightMargin).markup();
    left += share;
    for (const Series& series : panel.series) {
      omitted = omitted || std::ranges::any_of(series.points, [&](const PlotPoint& point) {
                  return !can_show(panel, point);
                });
    }
  }
  double y = kTop + kPlotHeight + 66;
  body += legend_markup(figure, y);
  if (omitted) {
    y += kLineHeight;
    body +=
        text_at(kLeftMargin, y, "start",
                "Values that are zero, negative or not finite are not drawn.", R"( fill="#555")");
  }
  file.print(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" "
      "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\">\n<title>{2}</title>\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{3}</svg>\n",
      kFigureWidth, y + 14, escaped(figure.title), body);
}

}  // namespace longsteps::cli
