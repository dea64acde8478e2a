#include "longsteps/method/termination.hpp"

#include <algorithm>
#include <cfloat>
#include <utility>

namespace longsteps {

Termination::Termination(Oracle& oracle, Probes& probes, ProxChecks& prox,
                         const RunOptions& options, std::function<Reading()> settle,
                         std::function<double(Vec, Vec)> excess)
    : oracle_(oracle),
      probes_(probes),
      prox_(prox),
      settle_(std::move(settle)),
      excess_(std::move(excess)),
      tolerance_(options.tolerance),
      solve_(options.solve && !options.tolerance),
      has_goal_(options.tolerance || options.goal || options.value_goal) {
  if (!has_goal_) trail_.reserve();
}

void Termination::archive(Archive& state, std::uint64_t steps) {
  trail_.archive(state);
  if (state.restores()) progress_.steps = steps;
}

std::optional<Ending> Termination::look(std::uint64_t steps, Reading now) {
  note_progress(steps, now);
  least_step_ = std::min(least_step_, now.step);
  if (steps == 1) first_size_ = now.size;
  const double farthest = oracle_.epsilon() < FLT_EPSILON / 2 ? kRange : FLT_MAX / kDecisive;
  if (steps > 1 && now.stationarity > 1 / kRange &&
      (now.size > std::max(farthest, 2 * first_size_) || now.value.value_or(0) < -kRange * kRange))
    return plain_ending(Status::unbounded, steps);
  std::optional<Ending> found;
  if (now.stationarity <= tolerance_.value_or(0)) found = within_tolerance();
  if (!found && !has_goal_) {
    const bool fell = now.stationarity < trail_.next_level();
    if (fell) trail_.mark(now, steps, progress_.value);
    const bool overdue = now.pass_ended && steps >= next_try_ && !trail_.marks().empty();
    if (solve_ && (fell || overdue)) found = solved(steps, now);
    if (fell) least_step_ = HUGE_VAL;
  }
  if (!found && now.snag != Snag::none) found = after_snag(steps, now);
  return found || !now.pass_ended ? found : review(steps, now);
}

void Termination::note_progress(std::uint64_t steps, const Reading& now) {
  if (now.pass_ended) progress_.worst = std::max(progress_.worst, now.stationarity);
  if (now.value && progress_.stationarity < 1 / kRange) return;  // Those methods need the squares.
  const double value = now.value.value_or(HUGE_VAL);
  if (!(value + now.value_noise < progress_.value) &&
      !(now.stationarity < kProgress * progress_.stationarity))
    return;
  progress_.steps = steps;
  progress_.value = value;
  progress_.stationarity = std::min(now.stationarity, progress_.stationarity);
  progress_.floor_tried = false;
}

Ending Termination::success(double tolerance, std::string message) const {
  return {solve_ ? Status::converged : Status::stalled, true, std::move(message), {}, tolerance};
}

std::string Termination::floor_message(const Reading& at, const Rounding& rounding) const {
  return fmt::format(
      "Rounding floor: the gradient norm is {:.3g}, and rounding alone is {:.1g}{}",
      at.stationarity, rounding.size,
      has_goal_ ? ". Ask for less accuracy." : ", so x is as good as this precision allows.");
}

/// |g + s| <= tolerance, at the very point that is returned.
std::optional<Ending> Termination::within_tolerance() {
  const Reading at = settle_();
  if (!(at.stationarity <= tolerance_.value_or(0)) || prox_.fault(at)) return std::nullopt;
  if (const double excess = excess_ ? excess_(at.x, at.g) : 0; !(excess <= 1)) {
    tolerance_ = at.stationarity / std::max(excess, 1.1);
    return std::nullopt;
  }
  if (!tolerance_ && has_goal_)
    return failure(
        Status::stalled,
        "Stalled: x is exactly stationary, so the goal cannot be reached. Ask for less accuracy.");
  if (!tolerance_)
    return Ending{Status::converged, true, "Solved: x is exactly stationary.", {}, 0};
  return Ending{Status::converged, true,
                fmt::format("Tolerance: the gradient norm is {:.3g}, which is at most {:.3g}.",
                            at.stationarity, *tolerance_)};
}

/// No estimate can see a direction whose slope is still hidden under the others. So the
/// stationarity must be close to what the rounding of x alone could make it. And x must have stood
/// still during the last part of its fall or, if that is slow, for the last third of the run.
std::optional<Ending> Termination::solved(std::uint64_t steps, const Reading& now) {
  next_try_ = steps + std::max(steps / 4, kLeastRest);
  if (auto found = at_origin(now)) return found;
  const double size = vectors_.norm(now.x);
  const double rounding = oracle_.epsilon() * size / least_step_;
  if (!(now.stationarity <= kClear * kMargin * rounding)) return std::nullopt;
  const auto& marks = trail_.marks();
  const auto before = std::find_if(marks.rbegin(), marks.rend(), [&](const Trail::Mark& one) {
    return one.stationarity >= kDecisive * now.stationarity ||
           one.steps + one.steps / 2 + kLeastRest <= steps;
  });
  const double travelled = trail_.travelled_to(now.x);
  const double drift = before == marks.rend() ? HUGE_VAL : travelled - before->travelled;
  const double allowed = kAccuracy * std::min(size, travelled);
  if (!(drift <= allowed))
    return now.stationarity <= kMargin * rounding ? at_floor(settle_(), kMargin) : std::nullopt;
  const Reading at = settle_();
  if (!(at.stationarity <= kClear * kMargin * rounding) || prox_.fault(at)) return std::nullopt;
  // A random gradient brings x to rest too, and then the probes must know of its jumps.
  const auto jumps = before->stationarity < kDecisive * at.stationarity
                         ? probes_.rounding_explains(at, at.stationarity)
                         : std::nullopt;
  if (!clears(at, allowed, jumps.value_or(Rounding{}))) return std::nullopt;
  if (jumps) return success(kClear * kMargin * rounding, floor_message(at, *jumps));
  return success(kClear * kMargin * rounding,
                 fmt::format("Solved: the gradient norm is {:.3g}, and x has moved by only {:.1g} "
                             "since step {}.",
                             at.stationarity, drift, before->steps));
}

bool Termination::clears(const Reading& at, double length, const Rounding& rounding) {
  // A subgradient's rounding grows as the step shrinks, so a step that has collapsed hides all.
  const double slope = std::max(vectors_.norm(at.g), vectors_.norm(oracle_.first().g));
  if (at.stationarity > kDecisive * slope) return false;
  return probes_.clears(at, length, rounding, trail_.first_stationarity(), progress_.steps);
}

/// No error is small beside a minimiser of 0, and such a run never meets a floor.
std::optional<Ending> Termination::at_origin(const Reading& now) {
  const double near = kAccuracy / kClear;
  const double size = vectors_.norm(now.x);
  if (!(size < near * trail_.largest_size() &&
        now.stationarity < near * trail_.first_stationarity()))
    return std::nullopt;
  if (!origin_is_stationary_) origin_is_stationary_ = probes_.origin_is_stationary(now.step);
  if (origin_is_stationary_ != true) return std::nullopt;
  return success(std::max(settle_().stationarity, near * trail_.first_stationarity()),
                 fmt::format("Solved: the origin is a minimiser, and x is {:.1g} from it.", size));
}

/// The stationarity is no more than the rounding of the gradient explains, entry by entry.
std::optional<Ending> Termination::at_floor(const Reading& at, double margin) {
  if (at.stationarity == refused_.stationarity && margin <= refused_.margin) return std::nullopt;
  const std::optional<Rounding> rounding = probes_.rounding_explains(at, at.stationarity, margin);
  refused_ = {at.stationarity, rounding ? HUGE_VAL : margin};
  if (!rounding || prox_.fault(at)) return std::nullopt;
  if (has_goal_) return failure(Status::stalled, "{}", floor_message(at, *rounding));
  const double length = kAccuracy * vectors_.norm(at.x);
  if (!earned_its_floor(at, *rounding) || !clears(at, length, *rounding)) return std::nullopt;
  return success(margin * rounding->size, floor_message(at, *rounding));
}

/// A long way with no gain is a drift along a null vector, and one with a gain is a valley.
bool Termination::fell_since(const Trail::Mark& mark, const Reading& at) const {
  // The values of conjugate gradients say only how far F has fallen, so ask for F itself.
  const double value = probes_.value_of(at).value_or(progress_.value);
  return mark.value - progress_.value > kDecisive * oracle_.epsilon() * std::abs(value);
}

/// A run can make a floor for itself, by going so far that x has no digits left, or by losing what
/// it had gained. So unless it began at this floor, it must have come down to it.
bool Termination::earned_its_floor(const Reading& at, const Rounding& rounding) {
  if (trail_.marks().empty()) trail_.mark(at, progress_.steps, progress_.value);
  const double size = vectors_.norm(at.x);
  const double travelled = trail_.travelled_to(at.x);
  if (travelled <= size / kClear) return true;
  const auto& marks = trail_.marks();
  const auto reached = std::ranges::find_if(
      marks, [&](const Trail::Mark& one) { return one.stationarity <= kClear * at.stationarity; });
  const bool wandered = reached != marks.end() &&
                        size > kMargin * std::max(reached->size, rounding.length) &&
                        !fell_since(*reached, at);
  const double start =
      std::max(trail_.first_stationarity(), oracle_.has_prox() ? vectors_.norm(at.g) : 0);
  const bool near = travelled <= kDecisive * rounding.length;
  if (kClear * at.stationarity <= start) return near || !wandered;
  if (!near) return false;
  // Beside a minimiser of 0 any way is long, and from far off a bend looks like a jump. So unless
  // F can have changed by far less than its rounding, the start needs a witness of its own.
  const double value = std::abs(probes_.value_of(at).value_or(0));
  if (travelled * start <= std::pow(oracle_.epsilon(), 1.5) * value) return true;
  Reading first = oracle_.first();
  first.step = at.step;
  return probes_.rounding_explains(first, trail_.first_stationarity(), kMargin * kClear)
      .has_value();
}

std::optional<Ending> Termination::after_snag(std::uint64_t steps, const Reading& now) {
  if (now.snag == Snag::concave) return plain_ending(Status::not_convex, steps);
  if (auto found = has_goal_ ? std::nullopt : at_origin(now)) return found;
  if (now.snag == Snag::spent) return has_goal_ ? std::nullopt : at_floor(settle_(), kMargin);
  // The floor was just refused, so x may yet be improved along a direction too flat to show.
  if (now.snag == Snag::stuck && !has_goal_ && ++times_stuck_ <= 3) return std::nullopt;
  const Reading at = settle_();
  if (now.snag == Snag::stuck) return stalled(steps, at);
  return at_floor(at, kClear * kMargin)
      .value_or(failure(
          Status::unbounded,
          "Unbounded: after {} steps the function still falls, along a direction with no "
          "curvature that this precision can measure. A linear system may have no solution; "
          "or else centre and scale the variables.",
          steps));
}

/// With no values to compare: whether the stationarity's envelope has changed since the last
/// review, or F is proved to have fallen, as it does across the straight part of a Huber function.
bool Termination::still_changing(const Reading& at) {
  const double worst = std::exchange(progress_.worst, 0);
  const std::optional<double> before = std::exchange(progress_.reviewed_worst, worst);
  if (!before || worst < kProgress * *before || worst > 2 * *before) return true;
  vectors_.combine(idle_x_, {{1, idle_x_, at.x}});
  const double moved = vectors_.norm(idle_x_);
  return vectors_.dot(at.residual, idle_x_) > at.stationarity * moved / kDecisive &&
         moved > kAccuracy * vectors_.norm(at.x);
}

std::optional<Ending> Termination::review(std::uint64_t steps, const Reading& now) {
  const std::uint64_t idle = steps - progress_.steps;
  if (!progress_.floor_tried) {
    if (idle < 10 + progress_.steps / 4) return std::nullopt;
    progress_.floor_tried = true;
    if (!now.value) vectors_.copy(idle_x_, now.x);
    return solve_ ? at_floor(settle_(), kNearRounding) : std::nullopt;
  }
  if (idle <= progress_.steps + kPatience) return std::nullopt;
  const Reading at = settle_();
  if (now.value || prox_.fault(at) || !still_changing(at)) return stalled(steps, at);
  progress_.steps = steps;
  progress_.floor_tried = false;
  return solve_ ? at_floor(at, kNearRounding) : std::nullopt;
}

/// The slope of -log x vanishes too, but each doubling of x still gains as much as the last.
bool Termination::vanished(const Reading& at) const {
  double most_gain = 0;
  for (const Trail::Mark& one : trail_.marks())
    most_gain = std::max(most_gain, one.stationarity * one.size);
  return at.stationarity < 1 / kRange && at.stationarity < 1e-100 * trail_.first_stationarity() &&
         at.stationarity * vectors_.norm(at.x) <= kAccuracy * most_gain;
}

Ending Termination::stalled(std::uint64_t steps, const Reading& at) {
  if (solve_ && vanished(at)) {
    return success(1 / kRange, fmt::format("Vanished: the gradient norm fell to {:.3g}, as it does "
                                           "where F only approaches its infimum.",
                                           at.stationarity));
  }
  if (std::isfinite(at.stationarity)) {
    if (std::optional<Ending> fault = prox_.fault(at)) return *fault;
    if (std::optional<Ending> floor = at_floor(at, kNearRounding)) return *floor;
  }
  return failure(
      Status::stalled,
      "Stalled: progress has stopped after {} steps, yet the gradient norm is {:.3g} and "
      "x is not shown to be a minimiser. Check that the gradient is right, that any L is "
      "not far too large, and that the variables are centred and have similar scales.",
      steps, at.stationarity);
}

}  // namespace longsteps
