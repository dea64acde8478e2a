#pragma once

#include <array>
#include <optional>

#include "longsteps/method/step_table.hpp"
#include "longsteps/schedule/schedule.hpp"
#include "longsteps/schedule/tree.hpp"

namespace longsteps {

/// A block of Chebyshev steps that gains this much is within 10% of the best rate of any length.
inline constexpr double kFallOfABlock = 1e3;

/// The schedule for a pass of n steps.
using PassMaker = Schedule (*)(std::uint64_t n, const Assumptions& known);

/// The table of gradient descent: a schedule that repeats, or passes that grow.
class StepSource final : public StepTable {
 public:
  explicit StepSource(Schedule schedule);
  /// The last pass is shortened to end at `budget`. No pass is longer than `longest`.
  StepSource(PassMaker make, const Assumptions& known, std::uint64_t budget, std::uint64_t longest,
             std::optional<double> tolerance);

  [[nodiscard]] bool between_passes() const override {
    return make_ != nullptr && taken_ == pass_end_;
  }
  void begin_pass(double stationarity) override;
  void archive(Archive& state, std::uint64_t taken) override;

  const StepRow& row() override {
    if (next_ == filled_) refill();
    row_.t = batch_[next_];
    return row_;
  }
  void advance() override {
    ++next_;
    ++taken_;
  }

  /// For growing passes, n must lie in the current one.
  [[nodiscard]] std::uint64_t next_safe_stop(std::uint64_t n) const override {
    return schedule_ ? schedule_->next_safe_stop(n) : pass_end_;
  }

 private:
  [[nodiscard]] Schedule pass_of(std::uint64_t n) const;
  void read_from(const Schedule& schedule);
  void refill();

  std::optional<Schedule> schedule_;  // None for growing passes.
  Tree<double> steps_;
  std::optional<StepCursor<double>> cursor_;
  std::array<double, 256> batch_{};
  StepRow row_;
  std::size_t next_ = 0;
  std::size_t filled_ = 0;
  std::uint64_t taken_ = 0;

  PassMaker make_ = nullptr;
  Assumptions known_{};
  std::uint64_t budget_ = 0;
  std::uint64_t longest_ = 0;
  double tolerance_ = 0;
  bool uses_kappa_ = false;
  std::uint64_t length_ = 0;
  std::uint64_t pass_end_ = 0;
  double stationarity_ = 0;  // Where the pass began.
};

}  // namespace longsteps
