// ABBmin of Frassoldati, Zanghirati and Zanni (2008), under the non-monotone line search of Grippo,
// Lampariello and Lucidi (1986).

#include <algorithm>
#include <array>

#include "longsteps/method/self_tuning.hpp"

namespace longsteps {
namespace {

constexpr double kLeastDecrease = 1e-4;
constexpr double kShortStepRatio = 0.8;
constexpr double kFirstStep = 1e-3;  // Of the natural step.

class BarzilaiBorwein final : public SelfTuning {
 public:
  using SelfTuning::SelfTuning;

 private:
  void begin() override {
    values_.fill(std::isfinite(base().value) ? base().value : -INFINITY);
    short_steps_.fill(INFINITY);
    try_step(kFirstStep * natural_step());
  }

  void next(const Trial& trial) override {
    // Across the straight parts of a loss the steps can cycle, while the ceiling barely falls.
    idle_ = at_most(trial.value, best().value) ? 0 : idle_ + 1;
    if (idle_ == 3 * values_.size()) {
      return_to_best();
      values_.fill(best().value);
      return try_step(step_);
    }
    const double ceiling = std::ranges::max(values_) - kLeastDecrease * trial.s_s / step_;
    const bool first_feasible = std::isinf(base().value) && std::isfinite(trial.value);
    if (!first_feasible && !at_most(trial.value, ceiling))
      return try_step(step_ / (++rejections_ <= 8 ? 2 : 100));
    rejections_ = 0;
    accept(trial);
    values_[accepted_ % values_.size()] = trial.value;
    const bool curved = trial.s_y > 0;
    const double long_step = curved ? trial.s_s / trial.s_y : 4 * step_;
    const double short_step = curved ? trial.s_y / trial.moved_y_y : INFINITY;
    short_steps_[accepted_++ % short_steps_.size()] = short_step;
    // Short steps can shrink until the gradient changes by only its rounding, which shortens them
    // further. A long step that was measured before then leads out.
    const double short_move = std::ranges::min(short_steps_) * std::sqrt(trial.moved_y_y);
    if (short_move <= rounding() * std::sqrt(trial.x_x)) {
      short_steps_.fill(INFINITY);
      return try_step(std::max(long_step, std::ranges::max(long_steps_)));
    }
    long_steps_[measured_++ % long_steps_.size()] = long_step;
    try_step(short_step < kShortStepRatio * long_step ? std::ranges::min(short_steps_) : long_step);
  }

  void try_step(double step) {
    step_ = std::clamp(step, 1e-300, 1e300);
    step_from_base(step_);
  }

  double step_ = 1;
  std::array<double, 10> values_{};  // These hold the latest, in no order.
  std::array<double, 5> short_steps_{};
  std::array<double, 5> long_steps_{};
  std::size_t accepted_ = 0;
  std::size_t measured_ = 0;
  std::size_t idle_ = 0;  // Trials above the best value, in a row.
  int rejections_ = 0;
};

}  // namespace

std::unique_ptr<Method> start_barzilai_borwein(Oracle& oracle, Vec x0) {
  return std::make_unique<BarzilaiBorwein>(oracle, x0);
}

}  // namespace longsteps
