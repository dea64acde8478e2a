#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/method/plan.hpp"
#include "longsteps/objective/objective.hpp"
#include "longsteps/objective/prox.hpp"
#include "longsteps/schedule/schedule.hpp"
#include "longsteps/vectors/checkpoint.hpp"

namespace longsteps {

/// Why a run stopped.
enum class Status {
  completed,        ///< It took every step.
  converged,        ///< It reached the tolerance or the goal.
  max_steps,        ///< It did not reach them in time.
  diverged,         ///< A value was not finite, or steps with no guarantee ended above their start.
  L_too_small,      ///< Two iterates prove that f is not L-smooth.
  interrupted,      ///< The interrupt flag was set.
  stalled,          ///< It can do no better, as at the rounding floor or with an inexact prox.
  unbounded,        ///< A method that tunes itself found that f falls without end.
  time_limit,       ///< Its time ran out.
  kappa_too_small,  ///< The run disproves the kappa that was given.
  not_quadratic,    ///< It disproves that f is quadratic.
  not_convex,       ///< It met negative curvature.
};

/// The name above, with hyphens: "completed", "max-steps", "L-too-small" and so on.
std::string_view name_of(Status status);

/// What a run knows after some steps. For momentum, that concerns the point of its gradient.
struct Record {
  std::uint64_t steps = 0;
  double gradient_norm = 0;       ///< NaN where no subgradient is known.
  std::optional<double> value{};  ///< From the methods that compare values.
  bool safe = false;              ///< Whether a run that ended here would return this point.
};

/// Any function of yours may throw this. The run then ends as `interrupted` with no further call,
/// so its gradient norm is NaN.
struct Interruption {};

struct RunOptions {
  /// Repeat the schedule until the gradient norm is at most this, for at most `max_steps`.
  std::optional<double> tolerance{};
  std::uint64_t max_steps = 10'000'000;

  /// Stop as soon as the iterates prove L too small. Costs two more vectors and a pass over them.
  bool watch_L = true;
  /// The watch allows a gradient an error of noise * (2 L |x| + gradient_scale), where `noise` is
  /// the square root of the precision. With no `gradient_scale`, that is the first gradient's norm.
  /// Beyond that, the gradient's rounding is measured before L is blamed.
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

  /// Like `tolerance`, but the run goes on until this is true of its point. It is off the clock.
  std::function<bool(std::span<const double> x)> goal{};

  /// With no tolerance, go on until the problem is solved, by the rules of docs/stopping.md.
  bool solve = false;
  /// F = f + r, for a method that does not ask for it. If it is given, it must be finite at the
  /// end.
  std::function<double(std::span<const double> x)> value{};

  /// A positive M_j for each entry: a step is then x - (h / L) M g. L, kappa and distances are
  /// meant in the norm sqrt(sum x_j^2 / M_j), and gradients and the tolerance in sqrt(sum M_j
  /// g_j^2).
  std::vector<double> preconditioner{};

  /// In seconds on the wall clock, checked before each step.
  std::optional<double> time_limit{};
  /// Called for every step. It costs the norm of each gradient.
  std::function<void(const Record&)> recorder{};
  /// Fill in the result's `last`, `gradient` and `checkpoint`.
  bool resumable = false;
  /// Go on from there, with the same plan and L, and with x0 the result's `last`, or if that is
  /// empty its `x`. Steps count from the first start. A method that tunes itself begins afresh from
  /// its best point.
  const Checkpoint* resume = nullptr;

  /// With a tolerance: the test that counts, from x and its gradient, as a multiple of what is
  /// allowed. Whenever it is above 1, the tolerance is tightened to suit. No guarantee is listed.
  std::function<double(std::span<const double> x, std::span<const double> g)> excess{};
  /// Go on until `value` is at most this, at a point where it is safe to stop.
  std::optional<double> value_goal{};
  bool start_was_outside = false;  ///< Internal. A front end has moved it into a box.

  /// The relative rounding of the gradient's numbers.
  [[nodiscard]] double epsilon() const { return noise < 2e-8 ? 0x1p-52 : noise * noise; }
  [[nodiscard]] bool open_ended() const { return tolerance || goal || value_goal || solve; }
};

/// Every value belongs to `x`. After `max_steps`, `time_limit` and `interrupted`, that is the last
/// safe stop. For a method that tunes itself, it is always the best point that was evaluated.
struct RunResult {
  Status status = Status::completed;
  std::vector<double> x;
  std::uint64_t steps = 0;
  double gradient_norm = 0;
  std::vector<Guarantee> guarantees;  ///< What holds at x, provided that L is valid.
  std::optional<double> curvature;    ///< After `L_too_small`: no valid L is below this.
  double seconds = 0;                 ///< The iterations alone.
  std::uint64_t gradients = 0;  ///< Every one that the method used, not the one that judged x.
  bool success = false;         ///< Whether it did what was asked.
  std::string message{};  ///< Which rule ended it, with the numbers. Options stand in backticks.
  std::optional<double> value{};  ///< F, if the method or `RunOptions::value` gave it.
  std::optional<double>
      tolerance{};                 ///< The one that was given, or that a solved run found enough.
  std::vector<double> last{};      ///< The newest iterate, if x is an earlier safe stop.
  std::vector<double> gradient{};  ///< That of f.
  Checkpoint checkpoint{};         ///< Empty if the run failed.
};

/// A starting point: a std::vector, which is moved in, a list, or any contiguous range of doubles.
struct StartingPoint {
  // NOLINTBEGIN(google-explicit-constructor)
  StartingPoint() = default;
  StartingPoint(std::vector<double> entries) : x(std::move(entries)) {}
  StartingPoint(std::initializer_list<double> entries) : x(entries) {}
  template <class Range>
  requires requires(const Range& range) {
    std::span<const double>(std::data(range), std::size(range));
  }
  StartingPoint(const Range& range) : x(std::data(range), std::data(range) + std::size(range)) {}
  // NOLINTEND(google-explicit-constructor)

  std::vector<double> x;
};

/// Gradient descent from x0 on a convex function whose gradient is L-Lipschitz. Throws Error for
/// bad arguments, and passes on whatever `gradient` or the observer throws.
RunResult minimize(const Schedule& schedule, const Gradient& gradient, double L, StartingPoint x0,
                   const RunOptions& options = {});

/// The same with any method from `make_plan`, such as nesterov.
RunResult minimize(const Plan& plan, const Gradient& gradient, std::optional<double> L,
                   StartingPoint x0, const RunOptions& options = {});

/// With no L: a plan of adaptive, bb, lbfgs or cg. If it was given no length, it solves the
/// problem. A prox of your own must have its `value`.
RunResult minimize(const Plan& plan, const ValueAndGradient& function, StartingPoint x0,
                   const RunOptions& options = {});

/// For cg, the function need not return f.
template <class Function>
requires std::is_void_v<std::invoke_result_t<Function&, std::span<const double>, std::span<double>>>
    RunResult minimize(const Plan& plan, Function gradient, StartingPoint x0,
                       const RunOptions& options = {}) {
  return minimize(plan, Gradient(std::move(gradient)), std::nullopt, std::move(x0), options);
}

/// The one loop behind the others, `run` and `bench`. Its steps allocate nothing. A
/// method that needs no L ignores it.
RunResult minimize(const Plan& plan, Objective& objective, std::optional<double> L,
                   StartingPoint x0, const RunOptions& options = {});

/// Whether a run's point is worthless, and not merely short of its goal.
constexpr bool failed(Status status) {
  return status == Status::diverged || status == Status::L_too_small ||
         status == Status::unbounded || status == Status::kappa_too_small ||
         status == Status::not_quadratic || status == Status::not_convex;
}

constexpr bool was_cut_short(Status status) {
  return status == Status::interrupted || status == Status::max_steps ||
         status == Status::time_limit;
}

}  // namespace longsteps
