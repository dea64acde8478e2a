#include "cli/plot/plots.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/schedule/definition.hpp"
#include "cli/report/schedule_report.hpp"

namespace longsteps::cli {
namespace {

constexpr std::uint64_t kBucketsAcross = 700;
constexpr double kBucketsInDecade = 90;

}  // namespace

Figure plot_steps(const Schedule& schedule) {
  Series series{0, Style::stems};
  std::uint64_t i = 0;
  for_each_step(*schedule.definition().all_steps(), [&](double h) {
    series.add({static_cast<double>(i), h},
               static_cast<std::int64_t>(i * kBucketsAcross / schedule.size()));
    ++i;
  });
  bool log_y = false;
  if (!series.points.empty()) {
    const auto [low, high] = std::ranges::minmax(series.points, {}, &PlotPoint::y);
    log_y = low.y > 0 && high.y > 5 * low.y;
  }
  return {describe(schedule),
          {{"step i", "step length h, in units of 1/L", false, log_y, {series}}},
          {schedule.name()}};
}

Figure plot_rates(const Rates& rates) {
  Figure figure{std::string(statement(rates.criterion)),
                {{"steps N", fmt::format("{} factor", name_of(rates.criterion))}}};
  for (const RateRow& row : rates.rows) {
    Series series{figure.legend.size(), Style::line_and_dots};
    for (std::size_t j = 0; j < rates.lengths.size(); ++j) {
      if (const auto factor = row.factors[j])
        series.points.push_back({static_cast<double>(rates.lengths[j]), *factor});
    }
    std::ranges::sort(series.points, {}, &PlotPoint::x);
    figure.panels[0].series.push_back(std::move(series));
    figure.legend.push_back(row.evidence == "published" ? row.method + " (published)" : row.method);
  }
  return figure;
}

ConvergencePlot::ConvergencePlot(std::string title, bool has_gap)
    : figure_{
          std::move(title),
          {{"steps", has_gap ? "gap f - f*" : "f (f* is unknown)"}, {"steps", "gradient norm"}}} {}

void ConvergencePlot::begin(std::string_view method) {
  for (Panel& panel : figure_.panels) panel.series.push_back({figure_.legend.size()});
  figure_.legend.emplace_back(method);
}

void ConvergencePlot::add(std::uint64_t steps, const Score& score) {
  if (steps == 0) return;
  const auto x = static_cast<double>(steps);
  const auto bucket = static_cast<std::int64_t>(kBucketsInDecade * std::log10(x));
  figure_.panels[0].series.back().add({x, score.gap.value_or(score.f)}, bucket);
  figure_.panels[1].series.back().add({x, score.gradient_norm}, bucket);
}

void ConvergencePlot::mark_guarantees(const Plan& plan, std::uint64_t steps, const Scorer& scorer) {
  for (Panel& panel : figure_.panels)
    panel.series.push_back({figure_.legend.size() - 1, Style::marks});
  const auto mark = [&](std::uint64_t stop) {
    for (const Guarantee& guarantee : plan.guarantees_at(stop)) {
      const Measure bounded = info(guarantee.criterion).final;
      const std::optional<double> bound = scorer.sides(guarantee, {}).bound;
      if (!bound || bounded == Measure::distance) continue;
      std::vector<PlotPoint>& points =
          figure_.panels[bounded == Measure::gap ? 0 : 1].series.back().points;
      const PlotPoint point{static_cast<double>(stop),
                            bounded == Measure::gap ? *bound : std::sqrt(*bound)};
      if (points.empty() || points.back().x != point.x) points.push_back(point);
      points.back().y = std::min(points.back().y, point.y);
      figure_.marks_label = "guarantee at a safe stop";
    }
  };
  const std::uint64_t spread =
      plan.stops_anywhere() ? 1 : 8;  // The next is at least 1/spread further.
  for (std::uint64_t stop = plan.next_safe_stop(0); stop < steps;
       stop = plan.next_safe_stop(stop + stop / spread))
    mark(stop);
  if (steps > 0) mark(steps);
}

}  // namespace longsteps::cli
