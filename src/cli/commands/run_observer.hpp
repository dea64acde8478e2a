#pragma once

#include "longsteps/method/minimize.hpp"
#include "cli/process/console.hpp"
#include "cli/plot/plots.hpp"

namespace longsteps::cli {

/// Feeds the trace, the plot and the progress line while one method runs. With none of them, the
/// run is not observed at all.
class RunObserver {
 public:
  RunObserver(const Plan& plan, Scorer& scorer, File* trace, ConvergencePlot* plot)
      : plan_(plan), scorer_(scorer), trace_(trace), plot_(plot) {}

  /// The observer must outlive the options.
  [[nodiscard]] RunOptions attached(RunOptions options, const Problem& problem);

 private:
  void observe(std::uint64_t steps, std::span<const double> x);

  const Plan& plan_;
  Scorer& scorer_;
  File* trace_;
  ConvergencePlot* plot_;
  Progress progress_;
  std::uint64_t budget_ = 0;
};

}  // namespace longsteps::cli
