#pragma once

#include "longsteps/method/plan.hpp"
#include "longsteps/compare/rates.hpp"
#include "longsteps/compare/score.hpp"
#include "cli/plot/svg.hpp"

namespace longsteps::cli {

Figure plot_steps(const Schedule& schedule);
Figure plot_rates(const Rates& rates);

/// Gathers the runs of several methods, one after another, as they go.
class ConvergencePlot {
 public:
  /// Without a gap, the first panel shows f.
  ConvergencePlot(std::string title, bool has_gap);

  void begin(std::string_view method);
  void add(std::uint64_t steps, const Score& score);
  /// Marks what the plan guarantees at its safe stops up to `steps`, thinned out where they crowd.
  void mark_guarantees(const Plan& plan, std::uint64_t steps, const Scorer& scorer);

  [[nodiscard]] const Figure& figure() const { return figure_; }

 private:
  Figure figure_;
};

}  // namespace longsteps::cli
