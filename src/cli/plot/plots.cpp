#include "cli/plot/plots.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "longsteps/core/criteria.hpp"

#include "cli/report/catalogue_report.hpp"
#include "longsteps/proof/polynomial.hpp"

namespace longsteps::cli {
namespace {

constexpr std::uint64_t kBucketsAcross = 700;
constexpr double kBucketsInDecade = 90;
constexpr Pen kHighlight{3, 0};

/// Several files of steps would all get the pen of a name that is not the catalogue's.
Figure with_own_rows_apart(Figure figure) {
  constexpr std::array<Pen, 4> kPens{{{6, 1}, {2, 3}, {6, 3}, {9, 2}}};
  const std::vector<std::string_view> known = rate_names();
  std::map<std::string, std::size_t> places;
  for (Panel& panel : figure.panels) {
    for (Series& series : panel.series) {
      if (std::ranges::count(known, series.name.substr(0, series.name.find(' '))) > 0) continue;
      series.pen =
          kPens.at(places.emplace(series.name, places.size()).first->second % kPens.size());
    }
  }
  return figure;
}

std::string holds_for(std::string_view what, const Assumptions& assumes) {
  return fmt::format("{} for {}.", what, describe(assumes));
}

Panel prefix_panel(std::string_view subject, const WorstCase& worst) {
  Series upper{std::string(subject), Style::line_and_dots};
  Series lower{"lower bound, where the bounds have not met", Style::dots, kHighlight};
  for (const Prefix& prefix : worst.prefixes) {
    const auto n = static_cast<double>(prefix.n);
    upper.points.push_back({n, prefix.upper.value_or(NAN)});
    if (prefix.status != SearchStatus::solved) lower.points.push_back({n, prefix.lower});
  }
  Panel panel{"steps taken",
              fmt::format("worst-case {} factor, proved", name_of(worst.setting.criterion)),
              false,
              true,
              {upper}};
  if (!lower.points.empty()) panel.series.push_back(lower);
  return panel;
}

Panel function_panel(const WorstCase& worst, const Explanation& explanation) {
  const std::string f = worst.setting.assumes.prox ? "f + r" : "f";
  Series graph{"a worst function", Style::line, {}};
  Series iterates{"iterates, with their numbers", Style::dots, kHighlight};
  for (const auto& [x, value] : explanation.graph) graph.points.push_back({x, value});
  for (const auto& [x, value] : explanation.iterates) {
    iterates.labels.push_back(std::to_string(iterates.points.size()));
    iterates.points.push_back({x, value});
  }
  return {"x", f, false, false, {graph, iterates}};
}

Panel values_panel(std::string_view subject, const WorstCase& worst) {
  Series values{std::string(subject), Style::line_and_dots};
  const Witness witness = worst.witness.value_or(Witness{});
  for (std::size_t i = 0; i < witness.gradients.size(); ++i) {
    const std::vector<double>& g = witness.gradients[i];
    values.points.push_back({static_cast<double>(i),
                             std::sqrt(std::inner_product(g.begin(), g.end(), g.begin(), 0.0))});
  }
  return {.x_label = "step",
          .y_label = "gradient norm",
          .log_x = false,
          .series = {values},
          .title = "No worst function of one variable was found. This is the run on the witness."};
}

Panel polynomial_panel(std::string_view subject, const WorstCase& worst, double curvature) {
  constexpr int kSamples = 8 * kBucketsAcross;
  const Setting& setting = worst.setting;
  const auto n = static_cast<double>(setting.size() + 1);
  const double least = std::clamp(std::min(curvature / 10, 0.05 / n / n), setting.q(), 1.0);
  Series graph{std::string(subject), Style::line, {}};
  for (int i = 0; i <= kSamples; ++i) {
    const double t = std::pow(least, 1 - static_cast<double>(i) / kSamples);
    graph.add({t, weighted_square(setting, t)}, i / 8);
  }
  const Series summit{"the worst quadratic", Style::dots, kHighlight, {{curvature, worst.lower}}};
  return {"curvature t, in units of L",
          fmt::format("{} factor on t x^2 / 2", name_of(setting.criterion)),
          true,
          worst.lower > 1e3,
          {graph, summit}};
}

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
          {{"step i", "step length h, in units of 1/L", false, log_y, {series}}},
          {},
          holds_for("Made", schedule.assumptions())};
}

Figure plot_rates(const Rates& rates) {
  Figure figure{std::string(statement(rates.criterion, rates.assumes.prox)),
                {{"steps N", fmt::format("{} factor", name_of(rates.criterion))}}};
  figure.footnote = holds_for("The factors hold", rates.assumes);
  for (const RateRow& row : rates.rows) {
    Series series{row.evidence == "published" ? row.method + " (published)" : row.method,
                  Style::line_and_dots, pen_of(row.method)};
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
  return with_own_rows_apart(std::move(figure));
}

Figure plot_worst_case(std::string_view subject, const WorstCase& worst,
                       const Explanation& explanation) {
  const Criterion criterion = worst.setting.criterion;
  const std::string footnote = holds_for("The worst case is", worst.setting.assumes);
  if (!worst.prefixes.empty())
    return {std::string(statement(criterion, worst.setting.assumes.prox)),
            {prefix_panel(subject, worst)},
            {},
            footnote};
  return {fmt::format("{}, N = {}: the worst case of {} is {} {}", subject, worst.setting.size(),
                      name_of(criterion),
                      worst.status == SearchStatus::solved ? "the factor" : "at least",
                      brief(worst.lower, 5)),
          {worst.worst_curvature       ? polynomial_panel(subject, worst, *worst.worst_curvature)
           : explanation.graph.empty() ? values_panel(subject, worst)
                                       : function_panel(worst, explanation)},
          {},
          footnote};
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
  figure_.footnote =
      holds_for("The curves are measured. Guarantees are", comparison.problem.assumptions());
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
  return with_own_rows_apart(std::move(figure_));
}

}  // namespace longsteps::cli
