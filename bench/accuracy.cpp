#include "accuracy.hpp"

#include <algorithm>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/stopwatch.hpp"

namespace longsteps::bench {
namespace {

constexpr int kHighestLevel = 22;

class Searcher {
 public:
  Searcher(const std::string& method, const Problem& problem, double goal, double seconds)
      : method_(method), problem_(problem), scorer_(problem), goal_(goal), seconds_(seconds) {}

  /// One run, which is scored after every step at first, and later after each further 1%.
  Search follow() && {
    std::atomic<bool> stop = false;
    std::uint64_t next_look = 1;
    const auto observer = [&](std::uint64_t steps, std::span<const double> x) {
      if (steps < next_look) return;
      next_look = steps + 1 + steps / 100;
      stop = record(steps, x) || clock_.seconds() > seconds_;
    };
    const RunResult result = run_once(plan_at_level(method_, kHighestLevel, problem_), problem_,
                                      {.observer = observer, .interrupt = &stop});
    if (search_.best.gap > goal_ && result.steps > 0) record(result.steps, result.x);
    count(result);
    if (search_.best.gap <= goal_) search_.plan = plan_of_length(search_.best.gradients);
    return std::move(search_);
  }

  /// Doubles the length until a run's end reaches the goal, and then bisects.
  Search try_lengths() && {
    std::uint64_t too_few = 0;
    for (int level = 1; !search_.plan && level <= kHighestLevel && has_time_for(2 * too_few);
         ++level) {
      const Plan plan = plan_at_level(method_, level, problem_);
      if (!reaches(plan)) too_few = plan.size();
    }
    while (search_.plan && search_.plan->size() - too_few > 1 + search_.plan->size() / 50) {
      const std::uint64_t middle = (too_few + search_.plan->size()) / 2;
      if (!method_has_length(method_, middle) || !has_time_for(middle)) break;
      if (!reaches(plan_of_length(middle))) too_few = middle;
    }
    if (search_.plan)
      std::erase_if(search_.curve, [&](const Search::Point& point) {
        return point.gradients > search_.best.gradients;
      });
    std::ranges::sort(search_.curve, {}, &Search::Point::gradients);
    return std::move(search_);
  }

 private:
  [[nodiscard]] Plan plan_of_length(std::uint64_t n) const {
    return choose_plan({.assumes = problem_.assumptions(), .schedule = method_, .n = n});
  }

  [[nodiscard]] bool has_time_for(std::uint64_t steps) const {
    return steps == 0 ||
           clock_.seconds() + static_cast<double>(steps) * search_.seconds_per_gradient < seconds_;
  }

  bool reaches(const Plan& plan) {
    const RunResult result = run_once(plan, problem_);
    count(result);
    const bool reached = record(plan.size(), result.x);
    if (reached) search_.plan = plan;
    return reached;
  }

  bool record(std::uint64_t gradients, std::span<const double> x) {
    const Search::Point point{gradients, gap_of(scorer_.score(x), problem_)};
    search_.curve.push_back(point);
    if (point.gap <= goal_ || point.gap < search_.best.gap) search_.best = point;
    return point.gap <= goal_;
  }

  void count(const RunResult& result) {
    if (result.gradients <= search_.tried) return;
    search_.tried = result.gradients;
    search_.seconds_per_gradient = result.seconds / static_cast<double>(result.gradients);
  }

  const std::string& method_;
  const Problem& problem_;
  Scorer scorer_;
  double goal_;
  double seconds_;
  Stopwatch clock_;
  Search search_;
};

}  // namespace

Plan plan_at_level(const std::string& method, int level, const Problem& problem) {
  return choose_plan({.assumes = problem.assumptions(), .schedule = method, .k = level});
}

RunResult run_once(const Plan& plan, const Problem& problem, RunOptions options) {
  static const std::atomic<bool> kNeverInterrupted = false;
  options.watch_L = false;
  options.prox = {.penalty = problem.penalty()};
  if (options.interrupt == nullptr) options.interrupt = &kNeverInterrupted;
  return minimize(plan, *problem.objective, problem.known_L(), problem.start, options);
}

double gap_of(const Score& score, const Problem& problem) {
  return score.gap.value_or(
      problem.mu > 0 ? score.gradient_norm * score.gradient_norm / (2 * problem.mu) : INFINITY);
}

Search solve_once(const std::string& method, const Problem& problem, double rtol, double seconds) {
  const auto solve = [&problem, method, rtol](std::optional<double> limit) {
    const Stopwatch clock;
    Solution found =
        problem.system->prepared(problem.threads)
            .solve(problem.system->b, {.rtol = rtol, .method = method, .time_limit = limit});
    found.seconds = clock.seconds();
    return found;
  };
  const Solution found = solve(seconds);
  if (failed(found.status)) throw Error(with_fields(found.message));
  Search search{.curve = {{1, 1}, {found.gradients, found.residual}},
                .best = {found.gradients, found.residual},
                .tried = found.gradients,
                .seconds_per_gradient = found.seconds / static_cast<double>(found.gradients)};
  if (found.success) search.solve = [solve] { return solve({}); };
  return search;
}

bool needs_length(const std::string& method) { return !method_has(method, kAnytime); }

Search shortest_run(const std::string& method, const Problem& problem, double goal,
                    double seconds) {
  Searcher searcher(method, problem, goal, seconds);
  return needs_length(method) ? std::move(searcher).try_lengths() : std::move(searcher).follow();
}

}  // namespace longsteps::bench
