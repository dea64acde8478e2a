#pragma once

#include "longsteps/certify/explain.hpp"
#include "longsteps/compare/compare.hpp"
#include "longsteps/compare/rates.hpp"

#include "cli/plot/svg.hpp"

namespace longsteps::cli {

Figure plot_steps(const Schedule& schedule);
Figure plot_rates(const Rates& rates);

/// The bounds after each step, if there are any. Otherwise the worst function with the iterates on
/// it, or if it has more than one variable, the gradients that the method sees on it.
Figure plot_worst_case(std::string_view subject, const WorstCase& worst,
                       const Explanation& explanation);

/// Gathers the runs of several methods, one after another, as they go.
class ConvergencePlot {
 public:
  void add(std::string_view method, std::uint64_t steps, const Score& score);

  /// The runs, with a mark for each guarantee that the comparison lets stand.
  [[nodiscard]] Figure figure(std::string title, const Comparison& comparison) &&;

 private:
  Figure figure_{"", {{"steps", "gap f - f*"}, {"steps", "gradient norm"}}};
};

}  // namespace longsteps::cli
