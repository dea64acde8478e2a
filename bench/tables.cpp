#include "tables.hpp"

#include <algorithm>

#include "longsteps/core/names.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/method/methods.hpp"

namespace longsteps::bench {
namespace {

using Rows = std::vector<std::vector<std::string>>;

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

double median(const Timing& timing) { return quantile(timing.seconds, 0.5); }

/// Half the range between the quartiles, as a share of the median.
double spread(const Timing& timing) {
  return (quantile(timing.seconds, 0.75) - quantile(timing.seconds, 0.25)) / 2 / median(timing);
}

std::optional<double> speed_over(const Timing& timing, std::string_view rival,
                                 const std::vector<Timing>& timings) {
  for (const Timing& other : timings) {
    if (other.workload == timing.workload && other.method == rival && other.reached &&
        timing.reached)
      return median(other) / median(timing);
  }
  return std::nullopt;
}

std::string times(std::optional<double> ratio) {
  return ratio ? fmt::format("{:.{}f}x", *ratio, *ratio < 0.1 ? 3 : 2) : "-";
}

/// Says who needed the fewest gradients, and how the first schedule did against Nesterov.
std::string verdict(const Workload& workload, const std::vector<Timing>& timings) {
  const Timing* best = nullptr;
  const Timing* schedule = nullptr;
  const Timing* nesterov = nullptr;
  for (const Timing& timing : timings) {
    if (timing.workload != &workload || !timing.reached) continue;
    if (best == nullptr || timing.gradients < best->gradients) best = &timing;
    if (schedule == nullptr && timing.method != "constant" &&
        find_row(method_rows(), timing.method) == nullptr)
      schedule = &timing;
    if (timing.method == "nesterov") nesterov = &timing;
  }
  if (best == nullptr) return "No method reached the accuracy in the time allowed.";
  std::string text;
  if (schedule != nullptr && nesterov != nullptr && schedule->gradients != nesterov->gradients) {
    text = schedule->gradients < nesterov->gradients ? "Long steps beat nesterov here. "
                                                     : "Nesterov beats long steps here. ";
  }
  return fmt::format("{}Fewest gradients: {}.", text, best->method);
}

}  // namespace

void write_tables(cli::Sink& file, const std::vector<Timing>& timings) {
  file.print(
      "Measured with {}: medians of shuffled repetitions. Spread is half the\nrange between the "
      "quartiles. A ratio above 1 means faster.\n",
      kernels::instruction_set());
  const auto row_of = [&](const Timing& timing, std::vector<std::string> row) {
    row.insert(row.end(), {timing.reached ? fmt::format("{:.1f}%", 100 * spread(timing)) : "-",
                           times(speed_over(timing, "constant", timings)),
                           times(speed_over(timing, "nesterov", timings))});
    return row;
  };
  Rows speeds{{"problem", "method", "iterations/s", "spread", "vs constant", "vs nesterov"}};
  std::vector<const Workload*> accuracy_workloads;
  const Workload* last = nullptr;
  for (const Timing& timing : timings) {
    const bool first = std::exchange(last, timing.workload) != timing.workload;
    if (!timing.workload->accuracy) {
      speeds.push_back(row_of(
          timing, {first ? timing.workload->name : "", timing.method,
                   fmt::format("{:.{}f}", 1 / median(timing), median(timing) > 0.01 ? 1 : 0)}));
    } else if (first) {
      accuracy_workloads.push_back(timing.workload);
    }
  }
  if (speeds.size() > 1) file.print("\n{}", cli::text_table(speeds, "llrrrr"));
  for (const Workload* workload : accuracy_workloads) {
    Rows rows{{"method", "gradients", "time", "spread", "vs constant", "vs nesterov"}};
    for (const Timing& timing : timings) {
      if (timing.workload != workload) continue;
      rows.push_back(row_of(
          timing, {timing.method, fmt::format("{}{}", timing.reached ? "" : "> ", timing.gradients),
                   timing.reached ? cli::duration(median(timing)) : "-"}));
    }
    file.print("\n{}: until the gap is {:g} of its start\n{}{}\n", workload->name,
               workload->accuracy.value_or(0), cli::text_table(rows, "lrrrrr"),
               verdict(*workload, timings));
  }
}

void write_rows(cli::Sink& file, const std::vector<Timing>& timings) {
  using cli::exact;
  file.write(
      "kind,problem,method,accuracy,gradients,seconds,iterations_per_second,spread,vs_constant,vs_"
      "nesterov\n");
  for (const Timing& timing : timings) {
    const std::optional<double> accuracy = timing.workload->accuracy;
    const double seconds = timing.reached ? median(timing) : NAN;
    const double gradients = accuracy ? static_cast<double>(timing.gradients) : 1;
    file.print("{},{},{},{},{},{},{},{},{},{}\n", accuracy ? "accuracy" : "speed",
               timing.workload->name, timing.method, exact(accuracy),
               exact(timing.reached ? gradients : NAN), exact(seconds), exact(gradients / seconds),
               exact(timing.reached ? spread(timing) : NAN),
               exact(speed_over(timing, "constant", timings)),
               exact(speed_over(timing, "nesterov", timings)));
  }
}

}  // namespace longsteps::bench
