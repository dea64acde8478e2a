#pragma once

#include "longsteps/method/minimize.hpp"
#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// The functions of RunOptions that take a point, on handles.
struct Callbacks {
  std::function<void(std::uint64_t steps, Vec x)> observe{};
  std::function<bool(Vec x)> goal{};
  std::function<double(Vec x)> value{};
  std::function<double(Vec x, Vec g)> excess{};
  std::function<double(Vec x)> goal_value{};  ///< What `value_goal` is for. By default `value`.
  /// Where several processes share the vectors, they must all stop at the same step.
  std::function<bool(bool here)> anywhere{};
};

/// The arguments of a run that depend on its back end.
struct Start {
  Vec x0;
  Vec preconditioner = Vec::none;
  const Checkpoint* resume = nullptr;
  Callbacks calls{};
  bool was_outside = false;  ///< Whether the user's start had to be moved into a box.
  bool prox_lacks_value = false;
};

/// A result whose vectors are still the back end's. The last two may be none.
struct Finish {
  RunResult result;
  Vec x;
  Vec last;
  Vec gradient;
};

/// The one loop. Throws Error for what is wrong with a run on any vectors.
Finish drive(const Plan& plan, Vectors& vectors, std::optional<double> L, const RunOptions& options,
             const Start& start);

}  // namespace longsteps
