#pragma once

#include "longsteps/compare/compare.hpp"
#include "longsteps/compare/rates.hpp"

#include "cli/plot/svg.hpp"

namespace longsteps::cli {

Figure plot_steps(const Schedule& schedule);
Figure plot_rates(const Rates& rates);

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
