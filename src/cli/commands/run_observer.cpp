#include "cli/commands/run_observer.hpp"

#include "cli/report/run_report.hpp"

namespace longsteps::cli {

RunOptions RunObserver::attached(RunOptions options, const Problem& problem) {
  const bool records = trace_ != nullptr || plot_ != nullptr;
  if (!records && !on_terminal()) return options;
  if (plot_ != nullptr) plot_->begin(plan_.name());
  budget_ = options.tolerance ? options.max_steps : plan_.size();
  // For progress alone, a look every few milliseconds is plenty.
  const std::size_t cost =
      100 + (problem.data ? pass_cost(problem.data->features) : problem.start.size());
  options.observe_every = records ? 1 : 1 + 10'000'000 / cost;
  options.observer = [this](std::uint64_t steps, std::span<const double> x) { observe(steps, x); };
  return options;
}

void RunObserver::observe(std::uint64_t steps, std::span<const double> x) {
  if (progress_.due())
    progress_.show(fmt::format("{}, step {} of {}", plan_.name(), steps, budget_));
  if (trace_ == nullptr && plot_ == nullptr) return;
  const Score score = scorer_.score(x);
  if (trace_ != nullptr) write_trace_row(*trace_, plan_.name(), steps, score);
  if (plot_ != nullptr) plot_->add(steps, score);
}

}  // namespace longsteps::cli
