#include "cli/plot/plots.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"

#include "cli/report/catalogue_report.hpp"

namespace longsteps::cli {
namespace {

constexpr std::uint64_t kBucketsAcross = 700;
constexpr double kBucketsInDecade = 90;

}  // namespace

Figure plot_steps(const Schedule& schedule) {
  Series series{schedule.name(), Style::stems};
  std::uint64_t i = 0;
  schedule.for_each_batch([&](std::span<const double> steps) {
    for (const double h : steps) {
      series.add({static_cast<double>(i), h},
                 static_cast<std::int64_t>(i * kBucketsAcross / schedule.size()));
      ++i;
    }
  });
  bool log_y = false;
  if (!series.points.empty()) {
    const auto [low, high] = std::ranges::minmax(series.points, {}, &PlotPoint::y);
    log_y = low.y > 0 && high.y > 5 * low.y;
  }
  return {headline(schedule),
          {{"step i", "step length h, in units of 1/L", false, log_y, {series}}}};
}

Figure plot_rates(const Rates& rates) {
  Figure figure{std::string(statement(rates.criterion)),
                {{"steps N", fmt::format("{} factor", name_of(rates.criterion))}}};
  for (const RateRow& row : rates.rows) {
    Series series{row.evidence == "published" ? row.method + " (published)" : row.method,
                  Style::line_and_dots};
    for (std::size_t j = 0; j < rates.lengths.size(); ++j) {
      if (const auto factor = row.factors[j])
        series.points.push_back({static_cast<double>(rates.lengths[j]), *factor});
    }
    std::ranges::sort(series.points, {}, &PlotPoint::x);
    figure.panels[0].series.push_back(std::move(series));
  }
  std::vector<double>& ticks = figure.panels[0].x_ticks;
  for (const std::uint64_t n : rates.lengths) ticks.push_back(static_cast<double>(n));
  std::ranges::sort(ticks);
  return figure;
}

void ConvergencePlot::add(std::string_view method, std::uint64_t steps, const Score& score) {
  if (steps == 0) {
    for (Panel& panel : figure_.panels) panel.series.push_back({std::string(method)});
    return;
  }
  const auto x = static_cast<double>(steps);
  const auto bucket = static_cast<std::int64_t>(kBucketsInDecade * std::log10(x));
  figure_.panels[0].series.back().add({x, score.gap.value_or(score.f)}, bucket);
  figure_.panels[1].series.back().add({x, score.gradient_norm}, bucket);
}

Figure ConvergencePlot::figure(std::string title, const Comparison& comparison) && {
  figure_.title = std::move(title);
  if (comparison.problem.assumptions().prox) figure_.panels[1].y_label = "stationarity";
  if (!comparison.problem.reference.value) figure_.panels[0].y_label = "f (f* is unknown)";
  for (const Outcome& outcome : comparison.outcomes) {
    for (Panel& panel : figure_.panels) panel.series.push_back({outcome.method, Style::marks});
    for (const auto& [steps, sides] : outcome.milestones) {
      const Measure bounded = info(sides.guarantee.criterion).final;
      if (!sides.bound || bounded == Measure::distance) continue;
      std::vector<PlotPoint>& points =
          figure_.panels[bounded == Measure::gap ? 0 : 1].series.back().points;
      const PlotPoint point{static_cast<double>(steps),
                            bounded == Measure::gap ? *sides.bound : std::sqrt(*sides.bound)};
      if (points.empty() || points.back().x != point.x) points.push_back(point);
      points.back().y = std::min(points.back().y, point.y);
      figure_.marks_label = "guarantee at a safe stop";
    }
  }
  return std::move(figure_);
}

}  // namespace longsteps::cli
