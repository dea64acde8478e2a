#pragma once

// How many gradients a method needs to reach an accuracy. All of this is off the clock.

#include <optional>
#include <string>
#include <vector>

#include "longsteps/compare/score.hpp"
#include "longsteps/method/minimize.hpp"

namespace longsteps::bench {

/// The plan of `method` at a level, for this problem's kappa and prox.
Plan plan_at_level(const std::string& method, int level, const Problem& problem);

/// One run through the driver, set up as `longsteps run` does.
RunResult run_once(const Plan& plan, const Problem& problem, RunOptions options = {});

/// f - f*, or where f* is not known, its bound from strong convexity. Infinite if there is neither.
double gap_of(const Score& score, const Problem& problem);

/// Whether the method's steps depend on a length that is fixed in advance.
bool needs_length(const std::string& method);

struct Search {
  struct Point {
    std::uint64_t gradients;
    double gap;
  };
  std::optional<Plan> plan{};  ///< The shortest run found that reaches the goal.
  std::vector<Point> curve{};  ///< Along one run, or at the ends of runs of several lengths.
  Point best{0, INFINITY};     ///< Where the goal was reached, or else the lowest gap.
  std::uint64_t tried = 0;     ///< The gradients of the longest run.
  double seconds_per_gradient = 0;
  /// In the place of a plan: a whole solve of a linear system, with its set-up.
  std::function<RunResult()> solve{};
};

/// For a linear system, whose "gap" is the relative residual. It is given up after `seconds`.
Search solve_once(const std::string& method, const Problem& problem, double rtol, double seconds);

/// Searches for about `seconds` at most. The length is found to within 2%, if time allows.
Search shortest_run(const std::string& method, const Problem& problem, double goal, double seconds);

}  // namespace longsteps::bench
