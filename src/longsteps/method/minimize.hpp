#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "longsteps/method/plan.hpp"
#include "longsteps/objective/objective.hpp"
#include "longsteps/objective/prox.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

/// Why a run stopped.
enum class Status {
  completed,    ///< It took every step.
  converged,    ///< The gradient norm reached the tolerance.
  max_steps,    ///< The tolerance was not reached in time.
  diverged,     ///< A value was not finite.
  L_too_small,  ///< Two iterates prove that f is not convex and L-smooth.
  interrupted,  ///< The interrupt flag was set.
};

/// "completed", "converged", "max-steps", "diverged", "L-too-small" or "interrupted".
std::string_view name_of(Status status);

struct RunOptions {
  /// Repeat the schedule until the gradient norm is at most this, for at most `max_steps`.
  std::optional<double> tolerance{};
  std::uint64_t max_steps = 10'000'000;

  /// Stop as soon as the iterates prove L too small. Costs two more vectors and a pass over them.
  bool watch_L = true;
  /// The watch allows a gradient an error of noise * (2 L |x| + gradient_scale). Raise `noise` for
  /// gradients in single precision. By default `gradient_scale` is the first gradient's norm.
  double noise = 1.5e-8;
  std::optional<double> gradient_scale{};

  /// Called with the point after 0, observe_every, 2 * observe_every, ... steps, off the clock.
  std::function<void(std::uint64_t steps, std::span<const double> x)> observer{};
  std::uint64_t observe_every = 1;

  /// Set it from another thread or a signal handler to end the run.
  const std::atomic<bool>* interrupt = nullptr;

  /// Minimise f + r: each step h goes to prox(x - t g) with t = h / L. The gradient norm is then
  /// the stationarity |g + s|, with s a subgradient of r, and only proximal guarantees are
  /// reported.
  Prox prox{};
};

/// Every value belongs to `x`. After `max_steps` and `interrupted`, that is the last safe stop.
struct RunResult {
  Status status = Status::completed;
  std::vector<double> x;
  std::uint64_t steps = 0;
  double gradient_norm = 0;
  std::vector<Guarantee> guarantees;  ///< What holds at x, provided that L is valid.
  std::optional<double> curvature;    ///< After `L_too_small`: no valid L is below this.
  double seconds = 0;                 ///< The iterations alone.
  std::uint64_t gradients = 0;  ///< Every one that the method used, not the one that judged x.
};

/// Writes every entry of the gradient at x to g.
using Gradient = std::function<void(std::span<const double> x, std::span<double> g)>;

/// Gradient descent from x0 on a convex function whose gradient is L-Lipschitz. Throws Error for
/// bad arguments, and passes on whatever `gradient` or the observer throws.
RunResult minimize(const Schedule& schedule, const Gradient& gradient, double L,
                   std::vector<double> x0, const RunOptions& options = {});

/// The same with any method from `make_plan`, such as nesterov.
RunResult minimize(const Plan& plan, const Gradient& gradient, double L, std::vector<double> x0,
                   const RunOptions& options = {});

/// The one loop behind the others, `run` and `bench`. It allocates nothing once it has started.
RunResult minimize(const Plan& plan, Objective& objective, double L, std::vector<double> x0,
                   const RunOptions& options = {});

/// Whether a run's point is worthless, and not merely short of its goal.
constexpr bool failed(Status status) {
  return status == Status::diverged || status == Status::L_too_small;
}

}  // namespace longsteps
