#pragma once

#include <functional>

#include "longsteps/method/step_table.hpp"

namespace longsteps {

/// A table whose rows follow from one number t, and from the place in a pass.
class Recurrence final : public StepTable {
 public:
  struct Definition {
    StateShape shape;
    /// Gives the row at this place, and moves t on.
    std::function<StepRow(double& t, std::uint64_t place)> row;
    std::uint64_t pass = 0;  ///< The steps after which it starts again; 0 for never.
    double first = 1;        ///< t at the start.
    const char* name = "t";  ///< Of t, in checkpoints.
  };

  static std::unique_ptr<StepTable> of(Definition definition) {
    return std::make_unique<Recurrence>(std::move(definition));
  }
  explicit Recurrence(Definition definition) : is_(std::move(definition)), t_(is_.first) {}

  [[nodiscard]] StateShape shape() const override { return is_.shape; }
  const StepRow& row() override { return row_ = is_.row(next_t_ = t_, place_); }
  void advance() override {
    t_ = next_t_;
    if (++place_ == is_.pass) restart();
  }
  void restart() override {
    t_ = is_.first;
    place_ = 0;
  }
  void archive(Archive& state, std::uint64_t /*steps*/) override {
    state.number(is_.name, t_);
    if (is_.pass == 0) return;
    state.number("place_in_pass", place_);
    place_ %= is_.pass;
  }

 private:
  Definition is_;
  double t_;
  double next_t_ = 0;
  std::uint64_t place_ = 0;
  StepRow row_;
};

}  // namespace longsteps
