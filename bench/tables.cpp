#include "tables.hpp"

#include <algorithm>

#include "cli/process/console.hpp"
#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps::bench {
namespace {

using cli::brief;
using cli::Rows;

bool reached(const Timing& timing) { return !timing.seconds.empty(); }

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return NAN;
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

/// Not a number, like the two below, if the method was not timed.
double median(const Timing& timing) { return quantile(timing.seconds, 0.5); }

/// Half the range between the quartiles, as a share of the median.
double spread(const Timing& timing) {
  return (quantile(timing.seconds, 0.75) - quantile(timing.seconds, 0.25)) / 2 / median(timing);
}

double speed_over(const Timing& timing, std::string_view rival, const Race& race) {
  const auto other = std::ranges::find(race.timings, rival, &Timing::method);
  return other == race.timings.end() ? NAN : median(*other) / median(timing);
}

/// To the goal, or spent in vain.
std::uint64_t gradients_of(const Timing& timing) {
  return reached(timing) ? timing.search.best.gradients : timing.search.tried;
}

double seconds_of(const Timing& timing) {
  return reached(timing)
             ? median(timing)
             : static_cast<double>(timing.search.tried) * timing.search.seconds_per_gradient;
}

/// What the method was told that a user would have to find out.
std::string given_to(const std::string& method, const Race& race, std::string_view between) {
  if (race.problem->system || !method_needs_L(method)) return "";
  return fmt::format("L{0}{1}{2}{3}", method_needs_kappa(method) ? between : "",
                     method_needs_kappa(method) ? "kappa" : "", needs_length(method) ? between : "",
                     needs_length(method) ? "N" : "");
}

std::string times(double ratio, std::string_view before = "") {
  if (std::isnan(ratio)) return "-";
  return fmt::format("{}{:.{}f}x", before, ratio, ratio < 0.1 ? 3 : ratio < 100 ? 2 : 0);
}

std::string percent(double share) {
  return std::isnan(share) ? "-" : fmt::format("{:.1f}%", 100 * share);
}

/// A method that reached the goal beats one that did not, and then the lower gap decides.
template <class Cost, class Among>
const Timing* best_of(const Race& race, Cost cost, Among among) {
  const auto rank = [&](const Timing& timing) {
    return std::pair(!reached(timing),
                     reached(timing) ? static_cast<double>(cost(timing)) : timing.search.best.gap);
  };
  const Timing* best = nullptr;
  for (const Timing& timing : race.timings) {
    if (among(timing.method) && (best == nullptr || rank(timing) < rank(*best))) best = &timing;
  }
  return best;
}

std::string verdict(const Race& race) {
  const auto any = [](const std::string&) { return true; };
  const Timing& fewest = *best_of(race, gradients_of, any);
  if (!reached(fewest)) {
    return fmt::format(
        "No method reached the goal, and {} came closest. Raise --time-limit or --gap.",
        fewest.method);
  }
  std::string text = fmt::format("Fewest gradients: {}. Least time: {}.", fewest.method,
                                 best_of(race, median, any)->method);
  const Timing* schedule = best_of(race, gradients_of, [](const std::string& method) {
    return catalogue_row(method).is_schedule() && !method_has(method, kTakesH);
  });
  const Timing* momentum = best_of(race, gradients_of, [](const std::string& method) {
    return method_needs_L(method) && catalogue_row(method).code.rows != nullptr;
  });
  if (schedule == nullptr || momentum == nullptr || !(reached(*schedule) || reached(*momentum)))
    return text;
  const auto needed = [](const Timing* timing) {
    return fmt::format("{}{}", reached(*timing) ? "" : "over ", gradients_of(*timing));
  };
  return text + fmt::format(
                    " The best fixed schedule, {}, needed {} gradients, and the best momentum "
                    "method, {}, needed {}.",
                    schedule->method, needed(schedule), momentum->method, needed(momentum));
}

std::string kappa_of(const Race& race) {
  return race.problem->kappa() ? ", kappa " + brief(race.problem->kappa(), 3) : "";
}

void write_speeds(cli::Sink& file, const std::vector<Race>& races) {
  Rows rows{{"problem", "method", "iterations/s", "spread", "vs constant", "vs nesterov"}};
  for (const Race& race : races) {
    if (race.goal) continue;
    for (const Timing& timing : race.timings) {
      rows.push_back({&timing == race.timings.data() ? race.name : "", timing.method,
                      fmt::format("{:.{}f}", 1 / median(timing), median(timing) > 0.01 ? 1 : 0),
                      percent(spread(timing)), times(speed_over(timing, kPlainBaseline, race)),
                      times(speed_over(timing, kMomentumBaseline, race))});
    }
  }
  if (rows.size() > 1) file.print("\n{}", cli::text_table(rows, "llrrrr"));
}

void write_solves(cli::Sink& file, const Race& race) {
  Rows rows{{"method", "products", "residual", "time", "spread", "vs cg"}};
  for (const Timing& timing : race.timings) {
    const std::string more = reached(timing) ? "" : "> ";
    rows.push_back({timing.method, more + std::to_string(gradients_of(timing)),
                    brief(timing.search.best.gap, 2), more + cli::duration(seconds_of(timing)),
                    percent(spread(timing)), times(speed_over(timing, "cg", race))});
  }
  const Timing& fastest = *best_of(race, median, [](const std::string&) { return true; });
  file.print("\n{}{}: to a relative residual of {}\n{}{}\n", race.name, kappa_of(race),
             brief(race.goal, 3), cli::text_table(rows, "lrrrrr"),
             cli::wrapped(reached(fastest)
                              ? fmt::format("Least time: {}. Each time includes the set-up, and no "
                                            "method was given anything but the matrix.",
                                            fastest.method)
                              : "No method reached the goal. Raise --time-limit or --rtol."));
}

void write_accuracy(cli::Sink& file, const Race& race) {
  const auto constant = std::ranges::find(race.timings, kPlainBaseline, &Timing::method);
  const bool has_constant = constant != race.timings.end();
  Rows rows{
      {"method", "given", "gradients", "gap", "time", "spread", has_constant ? "vs constant" : ""}};
  for (const Timing& timing : race.timings) {
    const std::string more = reached(timing) ? "" : "> ";
    rows.push_back({timing.method, given_to(timing.method, race, ","),
                    more + std::to_string(gradients_of(timing)), brief(timing.search.best.gap, 2),
                    more + cli::duration(seconds_of(timing)), percent(spread(timing)),
                    has_constant ? times(seconds_of(*constant) / median(timing),
                                         reached(*constant) ? "" : "> ")
                                 : ""});
  }
  file.print("\n{}{}: from a gap of {} to {}\n{}{}{}\n", race.name, kappa_of(race),
             brief(race.first_gap, 3), brief(race.goal, 3),
             race.problem->reference.value
                 ? ""
                 : "f* is unknown, so each gap is its bound from strong convexity.\n",
             cli::text_table(rows, "llrrrrr"), cli::wrapped(verdict(race)));
}

}  // namespace

void write_tables(cli::Sink& file, const std::vector<Race>& races) {
  file.print(
      "Measured with {}: medians of shuffled repetitions. Spread is half the\nrange between the "
      "quartiles. A ratio above 1 means faster.\n",
      kernels::instruction_set());
  write_speeds(file, races);
  for (const Race& race : races) {
    if (race.goal) (race.problem->system ? write_solves : write_accuracy)(file, race);
  }
  if (std::ranges::none_of(races,
                           [](const Race& race) { return race.goal && !race.problem->system; }))
    return;
  file.write(
      "\ngiven: what a method was told for free. N is the shortest length that works,\n"
      "found in hindsight. A > marks a method that stopped short of the goal.\n");
}

void write_rows(cli::Sink& file, const std::vector<Race>& races) {
  using cli::exact;
  file.write(
      "kind,problem,method,accuracy,gradients,seconds,iterations_per_second,spread,vs_constant,vs_"
      "nesterov,goal,gap,given\n");
  for (const Race& race : races) {
    for (const Timing& timing : race.timings) {
      const double gradients = !race.goal        ? 1
                               : reached(timing) ? static_cast<double>(gradients_of(timing))
                                                 : NAN;
      file.print("{},{},{},{},{},{},{},{},{},{},{},{},{}\n", race.goal ? "accuracy" : "speed",
                 race.name, timing.method, exact(race.accuracy), exact(gradients),
                 exact(median(timing)), exact(gradients / median(timing)), exact(spread(timing)),
                 exact(speed_over(timing, kPlainBaseline, race)),
                 exact(speed_over(timing, kMomentumBaseline, race)), exact(race.goal),
                 exact(timing.search.best.gap),
                 race.goal ? given_to(timing.method, race, " ") : "");
    }
  }
}

cli::Figure plot_races(const std::vector<Race>& races) {
  cli::Figure figure{"The gap against gradients and against time", {}};
  for (const Race& race : races) {
    if (!race.goal) continue;
    const std::string gap = race.problem->system            ? "relative residual"
                            : race.problem->reference.value ? "gap f - f*"
                                                            : "bound on the gap";
    cli::Panel by_gradients{.x_label = "gradients", .y_label = gap, .title = race.name};
    cli::Panel by_time{.x_label = "seconds", .y_label = gap, .title = race.name};
    for (const Timing& timing : race.timings) {
      // Each dot is the end of a run of its own.
      cli::Series series{timing.method, needs_length(timing.method) ? cli::Style::line_and_dots
                                                                    : cli::Style::line};
      for (const auto& [gradients, value] : timing.search.curve)
        series.points.push_back({static_cast<double>(gradients), value});
      by_gradients.series.push_back(series);
      for (cli::PlotPoint& point : series.points)
        point.x *= seconds_of(timing) / static_cast<double>(gradients_of(timing));
      by_time.series.push_back(series);
    }
    figure.panels.insert(figure.panels.end(), {by_gradients, by_time});
  }
  figure.footnote =
      "Measured on these problems alone, with what each method was given in the table.";
  if (figure.panels.empty())
    fail("--plot draws the runs to an accuracy, and there are none; check --filter");
  return figure;
}

}  // namespace longsteps::bench
