#include "longsteps/method/ending.hpp"

namespace longsteps {

Ending plain_ending(Status status, std::uint64_t steps) {
  constexpr std::string_view kKept = "x is the best point that was safe to stop at";
  switch (status) {
    case Status::completed:
      return {status, true, fmt::format("Completed: it took all {} steps.", steps)};
    case Status::converged:
      return {status, true, fmt::format("Goal: it was reached in {} steps.", steps)};
    case Status::max_steps:
      return failure(status,
                     "Out of steps: the accuracy was not reached in {} steps, and {}. Raise "
                     "`max_steps`, or ask for less.",
                     steps, kKept);
    case Status::interrupted:
      return failure(status, "Interrupted: the run was stopped after {} steps, and {}.", steps,
                     kKept);
    case Status::time_limit:
      return failure(
          status,
          "Out of time: the limit ran out after {} steps, and {}. Raise `time_limit`, or "
          "resume the run.",
          steps, kKept);
    case Status::unbounded:
      return failure(
          status,
          "Unbounded: after {} steps the function falls without end. Add a penalty or a bound.",
          steps);
    case Status::not_convex:
      return failure(status,
                     "Not convex: the curvature was negative at step {}, so no L would help. Check "
                     "the gradient, its sign, and for complex x its conjugate. A matrix, and a "
                     "preconditioner, must be positive definite.",
                     steps);
    default:
      return failure(status,
                     "Diverged: a gradient or a value was NaN or infinite by step {}. Check the "
                     "function, and `L` if you gave one.",
                     steps);
  }
}

}  // namespace longsteps
