// Silver steps in blocks, with an L that follows the curvature that the run meets. The rules are
// listed in docs/schedules.md.

#include <algorithm>
#include <bit>
#include <numbers>

#include "longsteps/method/self_tuning.hpp"

namespace longsteps {
namespace {

constexpr double kProbe = 1e-3;    // Of the natural step.
constexpr double kHeadroom = 1.3;  // L stands this far above the curvature that was seen.
constexpr double kMostChange = 4;
constexpr double kFallThatEndsABlock = 10;  // In the stationarity.

/// Step i = 1, 2, ... is 1 + rho^(v - 1), where 2^v is the largest power of two that divides i.
double silver_step(std::uint64_t i) {
  return 1 + std::pow(1 + std::numbers::sqrt2, std::countr_zero(i) - 1);
}

class Adaptive final : public SelfTuning {
 public:
  using SelfTuning::SelfTuning;

 private:
  void begin() override {
    L_ = 1 / (kProbe * natural_step());
    step_from_base(1 / L_);
  }

  void next(const Trial& trial) override {
    if (taken_ == 0) return after_probe(trial);
    const double curvature = curvature_of(trial);
    const bool safe_stop = std::has_single_bit(taken_ + 1);
    if (curvature > L_ || (safe_stop && !at_most(trial.value, kept_value_))) {
      // Failures in a row raise L ever faster, in case it is wrong by many orders.
      failures_ = best().value < kept_value_ ? 0 : failures_ + 1;
      const double backoff = std::exp2(std::clamp(failures_ - 2, 0, 20));
      return start_block(kHeadroom * backoff * std::clamp(curvature, L_, kMostChange * L_));
    }
    accept(trial);
    seen_ = std::max(seen_, curvature);
    if (safe_stop) {
      failures_ = 0;
      kept_value_ = trial.value;
      if (trial.stationarity * kFallThatEndsABlock <= first_stationarity_ || seen_ < L_ / 2)
        return start_block(std::clamp(kHeadroom * seen_, L_ / kMostChange, L_));
      if (taken_ >= 7) seen_ = 0;
    }
    step_from_base(silver_step(++taken_) / L_);
  }

  void after_probe(const Trial& trial) {
    const double slope = std::sqrt(trial.y_y / trial.s_s);
    if (!std::isfinite(trial.value)) return start_block(L_ / kProbe);
    start_block(slope > 0 ? slope : L_);
  }

  /// The least L that the base and the trial point allow. It exceeds L
  /// only if rounding cannot explain that.
  [[nodiscard]] double curvature_of(const Trial& trial) const {
    if (!std::isfinite(trial.value)) return INFINITY;
    if (trial.y_y == 0) return 0;
    const double curvature = trial.s_y > 0 ? trial.y_y / trial.s_y : INFINITY;
    if (curvature <= L_) return curvature;
    // By how much |y - L s / 2| exceeds L |s| / 2, as in the watch on L, written without
    // cancellation.
    const double half = L_ * std::sqrt(trial.s_s) / 2;
    const double surplus = trial.y_y - L_ * trial.s_y;
    const double excess = surplus / (std::sqrt(half * half + surplus) + half);
    const double error = rounding() * (L_ * std::sqrt(trial.x_x) + vectors().norm(trial.g));
    return excess <= error ? L_ : curvature;
  }

  void start_block(double L) {
    return_to_best();
    L_ = std::clamp(L, 1e-300, 1e300);
    kept_value_ = best().value;
    first_stationarity_ = best().stationarity;
    seen_ = 0;
    taken_ = 1;
    step_from_base(silver_step(1) / L_);
  }

  double L_ = 1;
  std::uint64_t taken_ = 0;  // In this block; 0 during the probe.
  double seen_ = 0;          // The largest curvature, since the block began or the last safe stop.
  double kept_value_ = 0;    // F at the last safe stop.
  double first_stationarity_ = 0;
  int failures_ = 0;
};

}  // namespace

std::unique_ptr<Method> start_adaptive(Oracle& oracle, Vec x0) {
  return std::make_unique<Adaptive>(oracle, x0);
}

}  // namespace longsteps
