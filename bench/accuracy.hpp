#pragma once

#include <optional>
#include <string>

#include "longsteps/method/minimize.hpp"
#include "longsteps/method/plan.hpp"
#include "longsteps/compare/problem.hpp"

namespace longsteps::bench {

/// The plan of `method` at a level, for this problem's kappa.
Plan plan_at_level(const std::string& method, int level, const Problem& problem);

/// One run through the driver, set up as `longsteps run` does.
RunResult run_once(const Plan& plan, const Problem& problem, RunOptions options = {});

struct Search {
  std::optional<Plan> plan;  ///< None if the accuracy was not reached.
  std::uint64_t tried = 0;   ///< The longest length tried.
};

/// The shortest run found whose final gap is at most `accuracy` times the first. A method that can
/// stop anywhere gets its first such step; the others get a length fixed in advance.
Search shortest_run(const std::string& method, const Problem& problem, double accuracy);

}  // namespace longsteps::bench
