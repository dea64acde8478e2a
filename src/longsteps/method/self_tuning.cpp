#include "longsteps/method/self_tuning.hpp"

#include <algorithm>
#include <limits>

namespace longsteps {
namespace {

constexpr int kMostBlindTrials = 20;
constexpr double kCoarsest = 1e-3;  // The most that a value is taken to be rounded by, relatively.

}  // namespace

SelfTuning::SelfTuning(Oracle& oracle, Vec x0)
    : oracle_(oracle),
      trial_(vectors().copy_of(x0)),
      slope_(vectors().copy_of(x0)),
      base_{vectors().copy_of(x0), vectors().copy_of(x0)},
      best_{vectors().copy_of(x0), vectors().copy_of(x0)},
      best_residual_(oracle.has_prox() ? vectors().copy_of(x0) : Vec::none),
      noise_(std::max(std::sqrt(oracle.epsilon()), 1.5e-8)),
      rounding_(16 * noise_ * noise_) {}

Reading SelfTuning::best_point() const {
  return {.x = best_.x,
          .stationarity = best_.stationarity,
          .step = step_,
          .g = evaluations_ > 0 ? best_.g : Vec::none,
          .residual = oracle_.has_prox() ? best_residual_ : best_.g,
          .prox_step = best_prox_step_,
          .value = best_.value,
          .value_noise = value_noise_,
          .size = best_size_,
          .fell = !at_most(first_whole_value_, best_.value)};
}

double SelfTuning::advance(Vec /*unused*/, Vec* /*kept*/) {
  const Trial trial = measure();
  if (evaluations_++ == 0) {
    // The start may lie outside the domain of r, but f must be finite there.
    if (!std::isfinite(trial.smooth_value) || !std::isfinite(vectors().norm(slope_))) return NAN;
    first_value_ = trial.smooth_value;
    first_whole_value_ = trial.value;
    accept(trial);
    make_best(trial);
    step_ = natural_step();
    begin();
    return 0;
  }
  if (start_further(trial)) return 0;
  if (const double step = std::sqrt(trial.s_s) / std::sqrt(trial.y_y);
      std::isnormal(step) && at_most(trial.value, base_.value))
    step_ = step;
  learn_noise(trial);
  keep_best(trial);
  next(trial);
  return 0;
}

/// A first trial that changed neither F nor the gradient was far too short, as from a start of
/// 1e-30.
bool SelfTuning::start_further(const Trial& trial) {
  const double slope = vectors().norm(base_.g);
  if (evaluations_ != 2U + blind_trials_ || blind_trials_ == kMostBlindTrials ||
      trial.smooth_value != base_.smooth_value || !(std::sqrt(trial.y_y) <= rounding_ * slope) ||
      trial.s_s == 0)
    return false;
  ++blind_trials_;
  least_first_step_ = std::max(1e6 * natural_step(), std::abs(base_.smooth_value) / slope / slope);
  begin();
  return true;
}

SelfTuning::Trial SelfTuning::measure() {
  const double f = oracle_.value_and_gradient(slope_, trial_);
  read_ = oracle_.read(trial_, slope_).value_or(Reading{});
  Trial trial{{trial_, slope_, f, f + oracle_.prox_value(trial_), read_.stationarity},
              vectors().measure_secant(trial_, slope_, base_.x, base_.g)};
  if (!std::isfinite(trial.value + trial.stationarity) || !std::isfinite(trial.base_g_s) ||
      std::isnan(trial.s_y))
    trial.value = trial.stationarity = INFINITY;
  return trial;
}

void SelfTuning::keep(const Point& from, Point& to) const {
  vectors().copy(to.x, from.x);
  vectors().copy(to.g, from.g);
  to = {to.x, to.g, from.smooth_value, from.value, from.stationarity};
}

/// A convex f changes by between <base g, s> and <g, s>. A small excess can only be rounding, and
/// so measures it, even where f is a small difference of large terms.
void SelfTuning::learn_noise(const Trial& trial) {
  if (!std::isfinite(trial.value)) return;
  const double change = trial.smooth_value - base_.smooth_value;
  const double excess = std::max(trial.base_g_s - change, change - trial.base_g_s - trial.s_y);
  const double size = std::min(std::abs(trial.value), std::abs(best_.value));
  value_noise_ = std::max(0.9 * value_noise_, rounding_ * size);
  // Values in a lower precision show themselves: they stand still, or jump where no slope could
  // move them.
  const bool unexplained =
      change == 0 || excess > 10 * (std::abs(trial.base_g_s) + std::abs(trial.s_y));
  // A difference of large terms is rounded at the size of those, which the first value suggests.
  const bool cancels =
      excess <= 100 * rounding_ * std::abs(first_value_) &&
      excess > 100 * rounding_ * std::max(std::abs(trial.value), std::abs(base_.value));
  if (cancels || excess <= (unexplained ? kCoarsest : noise_) * size)
    value_noise_ = std::max(value_noise_, 4 * excess);
}

/// A convex F is above its value at the best point by at most the stationarity times the distance.
/// A small excess over that is the rounding of the best value, which no later point could beat.
bool SelfTuning::best_was_lucky(const Trial& trial) const {
  const double excess = trial.value - best_.value;
  return trial.stationarity < best_.stationarity &&
         excess <= kCoarsest * std::max(std::abs(best_.value), std::abs(first_value_)) &&
         excess > 2 * trial.stationarity * vectors().distance(trial.x, best_.x);
}

void SelfTuning::keep_best(const Trial& trial) {
  // Where values are too close to compare, the smaller stationarity is the better point.
  const bool level = at_most(trial.value, best_.value) || best_was_lucky(trial);
  if (at_most(best_.value, trial.value) && !(level && trial.stationarity < best_.stationarity))
    return;
  make_best(trial);
}

void SelfTuning::make_best(const Trial& trial) {
  keep(trial, best_);
  best_size_ = std::sqrt(trial.x_x);
  best_prox_step_ = read_.prox_step;
  if (oracle_.has_prox() && read_.residual != Vec::none)
    vectors().copy(best_residual_, read_.residual);
}

double SelfTuning::natural_step() const {
  const double slope = vectors().norm(base_.g);
  const double size = vectors().norm(base_.x);
  for (const double step :
       {size / slope, std::abs(base_.smooth_value) / slope / slope, 1 / slope}) {
    if (std::isnormal(step)) return std::max(step, least_first_step_);
  }
  return 1;
}

}  // namespace longsteps
