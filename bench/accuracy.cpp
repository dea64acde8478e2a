#include "accuracy.hpp"

#include "longsteps/compare/score.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/methods.hpp"

namespace longsteps::bench {
namespace {

constexpr double kLongestRunSeconds = 0.5;
constexpr int kHighestLevel = 20;

bool stops_anywhere(const std::string& method) {
  const MethodRow* momentum = find_row(method_rows(), method);
  return momentum != nullptr ? momentum->anytime
                             : method == "constant" || method == "teboulle-vaisbourd";
}

Plan plan_of_length(const std::string& method, std::uint64_t n, const Problem& problem) {
  return make_plan(
      {.schedule = method, .n = n, .kappa = problem.kappa(), .prox = problem.assumptions().prox});
}

}  // namespace

Plan plan_at_level(const std::string& method, int level, const Problem& problem) {
  return make_plan({.schedule = method,
                    .k = level,
                    .kappa = problem.kappa(),
                    .prox = problem.assumptions().prox});
}

RunResult run_once(const Plan& plan, const Problem& problem, RunOptions options) {
  static const std::atomic<bool> kNeverInterrupted = false;
  options.watch_L = false;
  options.prox = {.penalty = problem.penalty()};
  options.interrupt = &kNeverInterrupted;
  return minimize(plan, *problem.objective, problem.smoothness.value().L, problem.start, options);
}

Search shortest_run(const std::string& method, const Problem& problem, double accuracy) {
  Scorer scorer(problem);
  const double goal = accuracy * scorer.start().gap.value_or(0);
  const auto reached = [&](std::span<const double> x) {
    return scorer.score(x).gap.value_or(INFINITY) <= goal;
  };
  std::optional<std::uint64_t> enough;
  RunOptions options;
  if (stops_anywhere(method)) {
    options.observer = [&](std::uint64_t steps, std::span<const double> x) {
      if (!enough && reached(x)) enough = steps;
    };
  }
  std::uint64_t too_few = 0;
  for (int level = 1; !enough; ++level) {
    const Plan plan = plan_at_level(method, level, problem);
    const RunResult result = run_once(plan, problem, options);
    if (!enough && reached(result.x)) enough = plan.size();
    if (!enough) too_few = plan.size();
    if (!enough && (level == kHighestLevel || result.seconds > kLongestRunSeconds))
      return {std::nullopt, too_few};
  }
  // To within 2%, for a method that has the lengths in between.
  while (!stops_anywhere(method) && *enough - too_few > 1 + *enough / 50) {
    const std::uint64_t middle = (too_few + *enough) / 2;
    if (!method_has_length(method, middle)) break;
    (reached(run_once(plan_of_length(method, middle, problem), problem).x) ? *enough : too_few) =
        middle;
  }
  return {plan_of_length(method, *enough, problem), *enough};
}

}  // namespace longsteps::bench
