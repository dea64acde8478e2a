#include "longsteps/method/self_tuning.hpp"

#include <algorithm>
#include <limits>

namespace longsteps {
namespace {

/// A run is at the rounding floor when it has made no progress for this many evaluations more than
/// it took to get there. A block of silver steps can be as long as all those before it.
constexpr std::uint64_t kPatience = 200;

/// Beyond this, squares overflow.
constexpr double kFarthest = 1e140;

}  // namespace

SelfTuning::SelfTuning(const Start& start)
    : oracle_(start.oracle),
      trial_(start.x0),
      base_{Buffer<double>(start.x0), Buffer<double>(start.x0.size())},
      best_{Buffer<double>(start.x0), Buffer<double>(start.x0.size())},
      tolerance_(start.tolerance),
      noise_(std::max(start.noise, RunOptions().noise)),
      rounding_(16 * noise_ * noise_) {
  oracle_.keep_values();
}

std::optional<double> SelfTuning::stationarity() const {
  return std::isfinite(best_.stationarity) ? std::optional(best_.stationarity) : std::nullopt;
}

double SelfTuning::advance(std::span<const double> g) {
  const Trial trial = measure(g);
  if (evaluations_++ == 0) {
    // The start may lie outside the domain of r, but f must be finite there.
    if (!std::isfinite(trial.smooth_value + kernels::squared_norm(g))) return NAN;
    first_value_ = trial.smooth_value;
    accept(trial);
    keep(trial, best_);
    if (trial.stationarity <= tolerance_) ending_ = Status::converged;
    begin();
    return 0;
  }
  learn_noise(trial);
  ending_ = judge(trial);
  if (!ending_) next(trial);
  return 0;
}

SelfTuning::Trial SelfTuning::measure(std::span<const double> g) const {
  const double f = oracle_.smooth_value();
  Trial trial{kernels::measure_secant(trial_, g, base_.x, base_.g), g, f,
              f + oracle_.prox_value(trial_), oracle_.stationarity(trial_, g).value_or(INFINITY)};
  if (!std::isfinite(trial.value + trial.s_y + trial.y_y + trial.stationarity))
    trial.value = trial.stationarity = INFINITY;
  return trial;
}

void SelfTuning::keep(const Trial& trial, Point& point) const {
  std::ranges::copy(trial_, point.x.begin());
  std::ranges::copy(trial.g, point.g.begin());
  point.smooth_value = trial.smooth_value;
  point.value = trial.value;
  point.stationarity = trial.stationarity;
}

void SelfTuning::return_to_best() {
  std::ranges::copy(best_.x, trial_.begin());
  accept({{}, best_.g, best_.smooth_value, best_.value, best_.stationarity});
}

/// A convex f changes by between <base g, s> and <g, s>. A small excess can only be rounding, and
/// so measures it, even where f is a small difference of large terms.
void SelfTuning::learn_noise(const Trial& trial) {
  if (!std::isfinite(trial.value)) return;
  const double change = trial.smooth_value - base_.smooth_value;
  const double excess = std::max(trial.base_g_s - change, change - trial.base_g_s - trial.s_y);
  const double size = std::min(std::abs(trial.value), std::abs(best_.value));
  value_noise_ = std::max(0.9 * value_noise_, rounding_ * size);
  if (excess <= noise_ * size + 100 * rounding_ * std::abs(first_value_))
    value_noise_ = std::max(value_noise_, 4 * excess);
}

std::optional<Status> SelfTuning::judge(const Trial& trial) {
  // Where values are too close to compare, the smaller stationarity is the better point.
  const bool level = at_most(trial.value, best_.value);
  if (!at_most(best_.value, trial.value) || (level && trial.stationarity < best_.stationarity))
    keep(trial, best_);
  if (trial.stationarity <= tolerance_) {
    keep(trial, best_);
    return Status::converged;
  }
  if (!at_most(last_progress_.value, best_.value) ||
      best_.stationarity < 0.9 * last_progress_.stationarity) {
    last_progress_ = {evaluations_, best_.value,
                      std::min(best_.stationarity, last_progress_.stationarity)};
    if (trial.x_x > kFarthest * kFarthest || best_.value < -kFarthest * kFarthest)
      return Status::unbounded;
  }
  if (evaluations_ > 2 * last_progress_.evaluations + kPatience) return Status::stalled;
  return std::nullopt;
}

double SelfTuning::natural_step() const {
  const double slope = std::sqrt(kernels::squared_norm(base_.g));
  const double size = std::sqrt(kernels::squared_norm(base_.x));
  for (const double step :
       {size / slope, std::abs(base_.smooth_value) / slope / slope, 1 / slope}) {
    if (std::isnormal(step)) return step;
  }
  return 1;
}

}  // namespace longsteps
