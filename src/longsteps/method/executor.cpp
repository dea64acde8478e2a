#include <algorithm>

#include "longsteps/method/step_table.hpp"

namespace longsteps {
namespace {

class Executor final : public Method {
 public:
  Executor(std::unique_ptr<StepTable> table, Oracle& oracle, Vec x0, double L)
      : table_(std::move(table)),
        shape_(table_->shape()),
        count_(shape_.names.size()),
        oracle_(oracle),
        vectors_(oracle.vectors()),
        L_(L) {
    for (std::size_t i = 0; i < pool_.size(); ++i)
      pool_[i] = i < count_ ? vectors_.copy_of(x0) : vectors_.make();
    std::copy_n(pool_.begin(), count_, state_.begin());
  }

  [[nodiscard]] Vec query() const override { return state_[0]; }
  [[nodiscard]] Vec answer() const override { return state_[shape_.answer]; }
  [[nodiscard]] std::uint64_t next_safe_stop(std::uint64_t n) const override {
    return table_->next_safe_stop(n);
  }
  [[nodiscard]] bool takes_own_gradient() const override {
    return vectors_.facts().fuses && count_ <= 2 && !table_->between_passes();
  }

  void archive(Archive& state, std::uint64_t steps) override {
    table_->archive(state, steps);
    for (std::size_t i = 0; i < count_ && count_ > 1; ++i)
      state.vector(std::string(1, shape_.names[i]), state_[i]);
  }

  double advance(Vec g, Vec* kept) override {
    if (g == Vec::none) oracle_.count_gradient();
    if (table_->between_passes())
      table_->begin_pass(oracle_.read(query(), g).value_or(Reading{}).stationarity);
    const StepRow& row = table_->row();
    if (count_ == 1) return descend(row.t / L_, g, kept);
    std::optional<kernels::RowSums> sums;
    if (count_ == 2) {
      const kernels::PairRow pair{
          row.t / L_,
          row.from[1],
          {{{row.keep[0][0], row.keep[0][1]}, {row.keep[1][0], row.keep[1][1]}}}};
      sums = vectors_.take_row(pair, state_[0], state_[1], g);
    }
    if (!sums) sums = take_row(row, g);
    table_->advance();
    if (shape_.restarts && sums->ascent > 0) {
      table_->restart();
      vectors_.copy(state_[0], answer());
    }
    return sums->squared_gradient;
  }

  std::uint64_t sweep(std::uint64_t most) override {
    std::array<double, 96> steps{};
    std::size_t count = 0;
    for (; count_ == 1 && count < std::min<std::uint64_t>(most, steps.size()) &&
           !table_->between_passes();
         ++count) {
      steps[count] = table_->row().t / L_;
      table_->advance();
      oracle_.count_gradient();
    }
    if (count > 0) vectors_.sweep(state_[0], std::span(steps).first(count));
    return count;
  }

 private:
  /// At a safe stop the step goes to the other vector and the two change places, so nothing is
  /// copied.
  double descend(double t, Vec g, Vec* kept) {
    const double squares = oracle_.descend(kept != nullptr ? *kept : state_[0], state_[0], g, t);
    if (kept != nullptr) std::swap(*kept, state_[0]);
    table_->advance();
    return squares;
  }

  /// The new state is built beside the old one, so a prox that throws changes nothing.
  kernels::RowSums take_row(const StepRow& row, Vec g) {
    std::array<Vec, 4> spare{};
    std::size_t found = 0;
    for (const Vec one : pool_) {
      if (found < spare.size() && !in_state(one)) spare[found++] = one;
    }
    const Vec p = spare[0];
    kernels::RowSums sums{oracle_.descend(p, mixed(spare[1], state_[0], row.from), g, row.t / L_),
                          0};
    if (shape_.restarts) {  // The gradient mapping s_0 - p stands in for g.
      vectors_.combine(spare[1], {{1, state_[0], p}});
      vectors_.combine(spare[2], {{1, p, answer()}});
      sums.ascent = vectors_.dot(spare[1], spare[2]);
    }
    std::array<Vec, 3> next = state_;
    for (std::size_t i = 0; i < count_; ++i) next[i] = mixed(spare[i + 1], p, row.keep[i]);
    state_ = next;
    for (const Vec one : pool_) {
      if (!in_state(one)) vectors_.release(one);
    }
    return sums;
  }

  /// anchor + sum weights[j] (s_j - anchor), in `out` unless a vector already holds it.
  Vec mixed(Vec out, Vec anchor, const std::array<double, 3>& weights) {
    std::array<Term, 4> terms{{{1, anchor}}};
    std::size_t used = 1;
    for (std::size_t j = 0; j < count_; ++j) {
      if (weights[j] != 0) terms[used++] = {weights[j], state_[j], anchor};
    }
    if (used == 1) return anchor;
    if (used == 2 && terms[1].weight == 1) return terms[1].u;
    vectors_.sum(out, std::span(terms).first(used));
    return out;
  }

  [[nodiscard]] bool in_state(Vec one) const {
    return std::ranges::count(std::span(state_).first(count_), one) > 0;
  }

  std::unique_ptr<StepTable> table_;
  StateShape shape_;
  std::size_t count_;
  Oracle& oracle_;
  Vectors& vectors_;
  double L_;
  std::array<Vec, 7> pool_{};
  std::array<Vec, 3> state_{};  // Two of them may be one vector.
};

}  // namespace

std::unique_ptr<Method> start_executor(std::unique_ptr<StepTable> table, Oracle& oracle, Vec x0,
                                       double L) {
  return std::make_unique<Executor>(std::move(table), oracle, x0, L);
}

}  // namespace longsteps
