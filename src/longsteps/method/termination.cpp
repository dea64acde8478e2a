#include "longsteps/method/termination.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "longsteps/method/oracle.hpp"

namespace longsteps {
namespace {

constexpr double kFall = 1e-8;           // Of the stationarity, from the start.
constexpr double kVanished = 1e-100;     // Likewise.
constexpr double kAccuracy = 1e-7;       // Of x, relative to its size.
constexpr double kDownhill = 1e-6;       // The length of a probe downhill, likewise.
constexpr double kLevel = 1e-14;         // A relative change of F that is no change.
constexpr double kRoughestLevel = 1e-6;  // The most that noise can add to that.
constexpr double kProgress = 0.9;        // A fall of the stationarity that counts.
constexpr double kOnFloor = 4;       // The stationarity in units of the noise, for an early end...
constexpr double kNearFloor = 30;    // ...and for a run that can do no more.
constexpr double kExcused = 10;      // The watch's allowance, in units of the noise.
constexpr double kFarthest = 1e140;  // Beyond this, squares overflow.
constexpr double kUnderflow = 1e-150;
/// A run has stalled after this many idle steps more than it took to get there. A block of silver
/// steps can be as long as all those before it.
constexpr std::uint64_t kPatience = 200;

template <class... Args>
Ending ending(Status status, bool success, fmt::format_string<Args...> pattern, Args&&... values) {
  return {status, success, fmt::format(pattern, std::forward<Args>(values)...)};
}

Ending within(double tolerance, Ending success) {
  success.tolerance = tolerance;
  return success;
}

}  // namespace

Termination::Termination(Oracle& oracle, Probes& probes, const RunOptions& options,
                         std::function<double()> settle)
    : oracle_(oracle),
      probes_(probes),
      settle_(std::move(settle)),
      tolerance_(options.tolerance),
      solve_(options.solve && !options.tolerance),
      has_goal_(options.tolerance || options.goal),
      noise_(options.noise),
      watch_{options.gradient_scale, !options.gradient_scale} {}

std::optional<Ending> Termination::look(std::uint64_t steps, const Reading& now) {
  note_progress(steps, now);
  if (steps == 1) first_size_ = now.size;
  if (steps > 1 && now.stationarity > kUnderflow &&
      (now.size > std::max(kFarthest, 2 * first_size_) ||
       now.value.value_or(0) < -kFarthest * kFarthest))
    return plain(Status::unbounded, steps);
  std::optional<Ending> found;
  if (now.stationarity <= tolerance_.value_or(0)) {
    found = within_tolerance(now);
  } else if (solve_ && now.stationarity < windows_.closes_at) {
    found = solved(now);
  }
  return found || !now.pass_ended ? found : review(steps, now);
}

void Termination::archive(Archive& state, std::uint64_t steps) {
  state.number("first_stationarity", windows_.first_stationarity);
  state.number("travelled", windows_.travelled);
  state.number("largest_size", windows_.largest_size);
  if (state.restores()) progress_.steps = steps;
}

void Termination::note_progress(std::uint64_t steps, const Reading& now) {
  if (now.pass_ended) progress_.worst = std::max(progress_.worst, now.stationarity);
  if (now.value && progress_.stationarity < kUnderflow) return;  // Those methods need the squares.
  const double value = now.value.value_or(HUGE_VAL);
  if (!(value + now.value_noise < progress_.value) &&
      !(now.stationarity < kProgress * progress_.stationarity))
    return;
  progress_.steps = steps;
  progress_.value = value;
  progress_.stationarity = std::min(now.stationarity, progress_.stationarity);
  progress_.floor_tried = false;
}

bool Termination::prox_is_exact(double step) {
  return !oracle_.has_opaque_prox() || probes_.prox_is_exact(step, noise_ * noise_);
}

/// |g + s| <= tolerance, at the very point that is returned.
std::optional<Ending> Termination::within_tolerance(const Reading& now) {
  const double stationarity = settle_();
  if (!(stationarity <= tolerance_.value_or(0)) || !prox_is_exact(now.step)) return std::nullopt;
  if (!tolerance_) return within(0, {Status::converged, true, "Solved: x is exactly stationary."});
  return ending(Status::converged, true,
                "Tolerance: the gradient norm is {:.3g}, which is at most {:.3g}.", stationarity,
                *tolerance_);
}

void Termination::close_window(double stationarity, const Reading& now) {
  if (windows_.closed++ == 0) {
    windows_.first_stationarity = std::max(
        {windows_.first_stationarity, stationarity, now.stationarity, vectors_.norm(probes_.g)});
  } else {
    const double moved = vectors_.distance(probes_.x, anchor_x_);
    windows_.travelled += moved;
    const double flatness = moved / vectors_.distance(probes_.residual, anchor_residual_);
    windows_.flatness = {flatness, windows_.closed == 2 ? flatness : windows_.flatness[0]};
    const bool level =
        now.value && windows_.value &&
        *windows_.value - *now.value <= std::clamp(now.value_noise, kLevel * std::abs(*now.value),
                                                   kRoughestLevel * std::abs(*now.value));
    windows_.level = level ? windows_.level + 1 : 0;
  }
  windows_.value = now.value;
  vectors_.copy(anchor_x_, probes_.x);
  vectors_.copy(anchor_residual_, probes_.residual);
}

/// The stationarity over the curvature just met estimates |x - x*|. That must be small beside |x|.
/// It must also be small beside the way that the run has come, with a stationarity that has fallen
/// by 1e8, unless F has stopped changing, as after a warm start.
std::optional<Ending> Termination::solved(const Reading& now) {
  const double stationarity = settle_();
  close_window(stationarity, now);
  double size = vectors_.norm(probes_.x);
  windows_.largest_size = std::max(windows_.largest_size, size);
  if (size < kAccuracy * windows_.largest_size) {  // No error is small beside a minimiser of 0.
    if (!windows_.origin_is_stationary)
      windows_.origin_is_stationary = probes_.origin_is_stationary(now.step);
    if (windows_.origin_is_stationary.value_or(false)) size = windows_.largest_size;
  }
  const double flatness = std::max(std::ranges::max(windows_.flatness), now.step);
  const double scale = windows_.level > 0 ? size : std::min(size, windows_.travelled);
  double enough = kAccuracy * scale / flatness;
  if (windows_.level == 1) enough /= 10;  // One window has seen little of the curvature.
  if (windows_.level == 0) enough = std::min(enough, kFall * windows_.first_stationarity);
  if (stationarity <= enough && prox_is_exact(now.step) &&
      !probes_.falls_beyond(kDownhill * scale)) {
    return within(
        enough,
        ending(Status::converged, true,
               "Solved: the gradient norm is {:.3g}, which with the curvature nearby puts x "
               "about {:.1g} from a minimiser.",
               stationarity, stationarity * flatness));
  }
  const bool next_is_enough = enough < stationarity && enough > stationarity / 10;
  windows_.closes_at =
      now.stationarity * (next_is_enough ? kProgress * enough / stationarity : 0.1);
  return std::nullopt;
}

/// The stationarity is no more than the rounding of the gradient explains.
std::optional<Ending> Termination::at_floor(double stationarity, double step, double margin) {
  GradientNoise noise = probes_.noise(stationarity, step);
  if (oracle_.has_opaque_prox()) noise.size += oracle_.rounding_through_prox(probes_.x, step);
  if (!(stationarity <= margin * noise.size) && !noise.fixed_point) return std::nullopt;
  if (!prox_is_exact(step)) return std::nullopt;
  if (has_goal_) {
    return ending(Status::stalled, false,
                  "Rounding floor: the gradient norm is {:.3g}, and rounding alone is {:.1g}. Ask "
                  "for less accuracy.",
                  stationarity, noise.size);
  }
  const double length = std::max(kDownhill * vectors_.norm(probes_.x), noise.length);
  if (!noise.fixed_point && probes_.falls_beyond(length)) return std::nullopt;
  return within(
      std::max(stationarity, margin * noise.size),
      ending(solve_ ? Status::converged : Status::stalled, true,
             "Rounding floor: the gradient norm is {:.3g}, and rounding alone is {:.1g}, so x "
             "is as good as this precision allows.",
             stationarity, noise.size));
}

/// With no values to compare: whether the stationarity's envelope has changed since the last
/// review, or x has travelled downhill, as it does across the straight part of a Huber function.
bool Termination::still_changing(double stationarity) {
  const double worst = std::exchange(progress_.worst, 0);
  const std::optional<double> before = std::exchange(progress_.reviewed_worst, worst);
  bool changing = !before || worst < kProgress * *before || worst > 2 * *before;
  if (!changing) {
    vectors_.combine(reviewed_x_, {{1, reviewed_x_, probes_.x}});
    changing = vectors_.dot(probes_.residual, reviewed_x_) >
               0.1 * stationarity * vectors_.norm(reviewed_x_);
  }
  vectors_.copy(reviewed_x_, probes_.x);
  return changing;
}

std::optional<Ending> Termination::review(std::uint64_t steps, const Reading& now) {
  const std::uint64_t idle = steps - progress_.steps;
  if (solve_ && !progress_.floor_tried && idle >= 10 + progress_.steps / 4) {
    progress_.floor_tried = true;
    if (std::optional<Ending> floor = at_floor(settle_(), now.step, kOnFloor)) return floor;
  }
  if (idle <= progress_.steps + kPatience) return std::nullopt;
  const double stationarity = settle_();
  if (!now.value && still_changing(stationarity)) {
    progress_.steps = steps;
    progress_.floor_tried = false;
    return std::nullopt;
  }
  return stalled(idle, stationarity, now.step);
}

Ending Termination::stalled(std::uint64_t steps, double stationarity, double step) {
  if (solve_ && stationarity < kUnderflow &&
      stationarity < kVanished * windows_.first_stationarity) {
    return within(
        kUnderflow,
        ending(Status::converged, true,
               "Vanished: the gradient norm fell to {:.3g}, as it does where F only approaches "
               "its infimum.",
               stationarity));
  }
  if (std::isfinite(stationarity)) {
    if (!prox_is_exact(step)) {
      return ending(Status::stalled, false,
                    "Inexact prox: {} steps gained nothing, and the prox does not return its own "
                    "output when it should, so x is "
                    "only as good as the prox. Give it more inner iterations, or let it keep its "
                    "state between calls.",
                    steps);
    }
    if (std::optional<Ending> floor = at_floor(stationarity, step, kNearFloor)) return *floor;
  }
  return ending(Status::stalled, false,
                "Stalled: {} steps gained nothing, yet the gradient norm is {:.3g} and x is not "
                "shown to be a minimiser. Check that the "
                "gradient is right, that any L is not far too large, and that the variables have "
                "similar scales.",
                steps, stationarity);
}

Ending Termination::unmoved(std::uint64_t steps, double step) {
  const double stationarity = settle_();
  const Ending verdict =
      stationarity == 0 ? Ending{.success = true} : stalled(steps, stationarity, step);
  return verdict.success ? plain(Status::completed, steps) : verdict;
}

/// For a convex, L-smooth f, any two points satisfy |dg - L dx / 2| <= L |dx| / 2. Silence does not
/// prove L right.
std::optional<double> Termination::suspect_L(const kernels::SecantSums& sums, double L) {
  const double size = std::sqrt(sums.x_x);
  const std::optional<double> last_size = std::exchange(watch_.last_size, size);
  const double scale = watch_.gradient_scale.value_or(std::sqrt(sums.y_y));
  watch_.gradient_scale = scale;
  if (!last_size) return std::nullopt;
  const double allowed =
      noise_ * (L * (size + *last_size) + scale) + (1 + L) * kUnderflow + kExcused * watch_.noise;
  const double half = L * std::sqrt(sums.s_s) / 2;
  const double surplus = sums.y_y - L * sums.s_y;
  watch_.excess = surplus / (std::sqrt(half * half + surplus) + half);
  if (!(watch_.excess > allowed) || std::isinf(watch_.excess)) return std::nullopt;
  return sums.s_y > 0 ? sums.y_y / sums.s_y : std::sqrt(sums.y_y / sums.s_s);
}

std::optional<Ending> Termination::refute_L(double curvature, double L) {
  if (watch_.measures_noise) {
    watch_.noise = std::max(watch_.noise, probes_.noise(watch_.excess, 1 / L).size);
    if (watch_.excess <= kNearFloor * watch_.noise) return std::nullopt;
  }
  Ending refuted =
      ending(Status::L_too_small, false,
             "L too small: two iterates show a curvature of {:.6g}, so L is too small "
             "or the function is not convex. Give a larger `L`, or none. If that does not help, "
             "check the gradient, its sign, and for complex x its conjugate.",
             curvature);
  refuted.curvature = curvature;
  return refuted;
}

Ending Termination::plain(Status status, std::uint64_t steps) {
  switch (status) {
    case Status::completed: return ending(status, true, "Completed: it took all {} steps.", steps);
    case Status::converged: return ending(status, true, "Goal: it was reached in {} steps.", steps);
    case Status::max_steps:
      return ending(status, false,
                    "Out of steps: the accuracy was not reached in {} steps, and x is the best "
                    "point that was safe to stop at. Raise `max_steps`, or ask for less.",
                    steps);
    case Status::interrupted:
      return ending(status, false,
                    "Interrupted: the run was stopped after {} steps, and x is the best point that "
                    "was safe to stop at.",
                    steps);
    case Status::time_limit:
      return ending(status, false,
                    "Out of time: the limit ran out after {} steps, and x is the best point that "
                    "was safe to stop at. Raise `time_limit`, or resume the run.",
                    steps);
    case Status::unbounded:
      return ending(
          status, false,
          "Unbounded: the function fell without end for {} steps. Add a penalty or a bound.",
          steps);
    default:
      return ending(status, false,
                    "Diverged: a gradient or a value was NaN or infinite by step {}. Check the "
                    "function, and `L` if you gave one.",
                    steps);
  }
}

std::optional<std::string> Termination::rose(const Reading& first, const Reading& last) {
  const bool by_value = first.value && last.value &&
                        *last.value - *first.value > 100 * std::abs(*first.value) &&
                        last.stationarity > first.stationarity;
  if (!by_value && !(last.stationarity > 1000 * first.stationarity && first.stationarity > 0))
    return std::nullopt;
  return fmt::format(
      "these steps ended far above their start: the gradient norm went from {:.3g} to {:.3g}. They "
      "may be too long, or in an "
      "order that magnifies rounding; check them with certify",
      first.stationarity, last.stationarity);
}

}  // namespace longsteps
