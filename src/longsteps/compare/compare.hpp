#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/compare/score.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/proof/certificate.hpp"

namespace longsteps {

/// Steps of your own under a name, with or without a proof.
struct NamedSteps {
  std::string name;
  std::vector<double> steps{};
  std::optional<Certificate> certificate{};
  bool for_quadratics = false;  ///< On any other problem they are refused.
};

/// All of `longsteps run`. Every method gets the same start and L.
struct CompareRequest {
  /// Schedules and methods by name. By default: the chosen schedule, constant and nesterov. With a
  /// `gap` and no schedule or length, they are adaptive, bb and, where it applies, lbfgs.
  std::vector<std::string> methods{};
  /// The first method's schedule and length. The problem supplies its assumptions. Without a
  /// tolerance, the other methods take as many steps as the first.
  ScheduleRequest schedule{};
  std::vector<NamedSteps> named_steps{};  ///< Your own steps, as the first rows.

  std::optional<double> L{};          ///< Use this L, and watch it. By default it is the problem's.
  std::optional<double> tolerance{};  ///< Repeat until the gradient norm is at most this.
  /// Or go on until f - f* is at most this. With no f*, strong convexity must bound it.
  std::optional<double> gap{};
  std::uint64_t max_steps = RunOptions().max_steps;  ///< Then give up.
  bool reference = true;  ///< Solve for f*, so that gaps can be reported.

  /// Called after every step, off the clock.
  std::function<void(std::string_view method, std::uint64_t steps, const Score&)> trace{};
  std::function<void(std::string_view)> progress{};  ///< Gets a line now and then.
  const std::atomic<bool>* interrupt = nullptr;      ///< Set it to end at the last safe stop.
  /// Go on until the problem is solved. That is the default for a fit with no length or accuracy.
  bool solve = false;
  std::optional<double> rtol{};  ///< The relative residual to which a linear system is solved.
};

/// A guarantee's bound after some of the steps.
struct Milestone {
  std::uint64_t steps;
  Sides sides;
};

/// How one method did.
struct Outcome {
  std::string method;
  RunResult result;
  Score score;
  std::size_t nonzeros = 0;                    ///< Among the weights, not counting an intercept.
  std::optional<std::uint64_t> pass_length{};  ///< If its steps were repeated.
  /// Those that stand at the final point. There are none if any method has disproved L.
  std::vector<Sides> guarantees{};
  /// With a trace: the same at the safe stops on the way, thinned out where they crowd.
  std::vector<Milestone> milestones{};
};

struct Comparison {
  Problem problem;  ///< As it was run, with the L and f* that were found.
  std::vector<Outcome> outcomes{};
  std::vector<std::string> warnings{};
  Score start{};
  bool used_L = true;     ///< Whether any method needed L.
  bool had_goal = false;  ///< Whether there was a tolerance or a gap, or it was to be solved.
  /// Whether the product chose the methods for a gap or a tolerance. Then only the leader's verdict
  /// counts.
  bool race = false;
  bool solved_system = false;  ///< Whether a System ran the methods, on its scaled matrix.

  /// The outcome whose answer is kept: the first, or in a race the one that arrived in the fewest
  /// steps.
  [[nodiscard]] const Outcome& leader() const;

  /// Whether a method diverged or disproved L, so that no point should be kept.
  [[nodiscard]] bool failed() const;
  /// Whether the leader was cut short before its first safe stop, and so has only the start.
  [[nodiscard]] bool stopped_at_start() const;
  /// Whether a method ran out of steps, or stalled, before it reached its goal.
  [[nodiscard]] bool fell_short() const;
  /// Whether that is so of the leader.
  [[nodiscard]] bool unfinished() const;
  /// Whether the leader had no goal or missed it, and much of the gap or the gradient is
  /// left.
  [[nodiscard]] bool far_from_converged() const;
};

/// Throws Error for whatever is wrong with the request on any problem, before one is loaded.
void check(const CompareRequest& request);

/// Runs the methods in turn. Throws Error for a bad request, and Rejected for a bad certificate.
Comparison compare(const Problem& problem, const CompareRequest& request);

}  // namespace longsteps
