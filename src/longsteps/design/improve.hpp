#pragma once

#include <limits>
#include <vector>

#include "longsteps/certify/deadline.hpp"
#include "longsteps/certify/geometry.hpp"

namespace longsteps {

/// Steps with the solver's upper bound on their worst case, which is numerical.
struct Trial {
  Setting setting;
  double value = std::numeric_limits<double>::infinity();  ///< Until it has been evaluated.
  std::vector<Pair> pairs{};
  std::vector<double> weights{};  ///< The pairs' multipliers.
  double radius = 0.25;           ///< Of the trust region, as a share of each step.
};

/// Solves for the trial's value to about this relative accuracy, unless the deadline passes.
void evaluate(Trial& trial, double accuracy, const Deadline& deadline);

struct Effort {
  int rounds;
  double least_gain;  ///< It stops when a round promises a smaller relative gain.
};

/// Local search: linearises the proof in the steps, solves that inside a trust region, and keeps
/// the new steps if their true worst case is lower.
void improve(Trial& trial, double max_step, const Effort& effort, const Deadline& deadline);

}  // namespace longsteps
