// L-BFGS with a line search for the Wolfe conditions. Numbers refer to Nocedal and Wright,
// Numerical Optimization, second edition.

#include <algorithm>
#include <array>

#include "longsteps/method/self_tuning.hpp"

namespace longsteps {
namespace {

constexpr std::size_t kPairs = 10;
constexpr double kSufficientDecrease = 1e-4;  // c_1 and c_2 of (3.6).
constexpr double kCurvatureCondition = 0.9;
/// The memory has misled if the length that it proposed was wrong by this factor, or if this many
/// trials find none.
constexpr double kMisleading = 1e4;
constexpr int kMostTrials = 20;

class Lbfgs final : public SelfTuning {
 public:
  Lbfgs(Oracle& oracle, Vec x0) : SelfTuning(oracle, x0), direction_(vectors().copy_of(x0)) {
    for (Pair& pair : pairs_) pair = {vectors().copy_of(x0), vectors().copy_of(x0)};
  }

 private:
  struct Pair {
    Vec s;
    Vec y;  ///< The change of the gradient times `unit`, so that its products stay in range.
    double unit = 1;
    double s_g = 0;  ///< These two are with the gradient at the base.
    double y_g = 0;
    /// The products of this y with the s and y of the pair that is k older, for k from 0.
    std::array<double, kPairs> with_s{};
    std::array<double, kPairs> with_y{};
  };

  void begin() override {
    stored_ = 0;
    scale_ = natural_step();
    start_search();
  }

  void next(const Trial& trial) override {
    const double slope = trial.base_g_s;  // Of f along s, at the base; it is negative.
    if (stored_ > 0 && (++trials_ > kMostTrials || slope > 0)) return begin();
    const double end_slope = slope + trial.s_y;
    // Where values are too close to compare, the slope at the end tells of an overshoot.
    const bool too_long = !at_most(trial.value, base().value + kSufficientDecrease * slope) ||
                          (at_most(base().value, trial.value) && end_slope > -slope);
    const bool too_short = !too_long && (trial.s_s == 0 || end_slope < kCurvatureCondition * slope);
    if (too_long) {
      longest_ = length_;
      // The minimum of the parabola through both values and the first slope, as in (3.58), or
      // with both slopes if the values differ only by rounding.
      const bool level = at_most(trial.value, base().value) && at_most(base().value, trial.value);
      const double share = -slope / (level ? trial.s_y : 2 * (trial.value - base().value - slope));
      return try_length(shortest_ > 0 ? middle()
                                      : length_ * (share > 1e-3 ? std::min(share, 0.5) : 1e-3));
    }
    if (too_short && longest_ > 1.1 * length_) {
      shortest_ = length_;
      return try_length(std::isinf(longest_) ? length_ * std::clamp(length_, 4.0, 1e8) : middle());
    }
    if (length_ > kMisleading || length_ < 1 / kMisleading || !(trial.s_y > 0)) {
      stored_ = 0;
      scale_ *= length_;
    }
    if (trial.s_y > 0) remember(trial);
    accept(trial);
    start_search();
  }

  /// The bracket may span many orders of magnitude.
  [[nodiscard]] double middle() const { return std::sqrt(shortest_) * std::sqrt(longest_); }

  /// Takes every sum that the next direction needs in one call, so a device is waited for once. The
  /// products of the new y with older pairs are the changes of their products with the gradient.
  void remember(const Trial& trial) {
    std::rotate(pairs_.begin(), pairs_.end() - 1, pairs_.end());
    stored_ = std::min(stored_ + 1, kPairs);
    Pair& newest = pairs_[0];
    newest.unit = 1 / (std::isnormal(trial.y_y) ? std::sqrt(trial.y_y) : base().stationarity);
    vectors().combine(newest.s, {{1, trial.x, base().x}});
    vectors().combine(newest.y, {{newest.unit, trial.g, base().g}});
    std::array<InnerProduct, 2 * kPairs + 1> products{{{newest.y, newest.y}}};
    for (std::size_t i = 0; i < stored_; ++i) {
      products[2 * i + 1] = {pairs_[i].s, trial.g};
      products[2 * i + 2] = {pairs_[i].y, trial.g};
    }
    std::array<double, 2 * kPairs + 1> sums{};
    vectors().dots(std::span(products).first(2 * stored_ + 1), sums, Vec::none);
    for (std::size_t i = 0; i < stored_; ++i) {
      newest.with_s[i] = newest.unit * (sums[2 * i + 1] - pairs_[i].s_g);
      newest.with_y[i] = newest.unit * (sums[2 * i + 2] - pairs_[i].y_g);
      pairs_[i].s_g = sums[2 * i + 1];
      pairs_[i].y_g = sums[2 * i + 2];
    }
    newest.with_s[0] = newest.unit * trial.s_y;
    newest.with_y[0] = sums[0];
    scale_ = newest.unit * newest.with_s[0] / sums[0];  // (7.20)
  }

  /// The two-loop recursion, Algorithm 7.4, on the weights of the stored vectors. The step goes
  /// against `direction_`.
  void start_search() {
    std::array<double, kPairs> alpha{};
    for (std::size_t i = 0; i < stored_; ++i) {
      double s_q = pairs_[i].s_g;
      for (std::size_t j = 0; j < i; ++j) s_q -= alpha[j] * pairs_[j].with_s[i - j];
      alpha[i] = s_q / pairs_[i].with_s[0];
    }
    std::array<Term, 2 * kPairs + 1> terms{{{scale_, base().g}}};
    for (std::size_t i = stored_; i-- > 0;) {
      const Pair& pair = pairs_[i];
      double y_q = pair.y_g;
      for (std::size_t j = 0; j < stored_; ++j)
        y_q -= alpha[j] * (j < i ? pairs_[j].with_y[i - j] : pair.with_y[j - i]);
      double y_r = scale_ * y_q;
      for (std::size_t j = i + 1; j < stored_; ++j)
        y_r += terms[2 * j + 2].weight * pair.with_s[j - i];
      terms[2 * i + 1] = {-scale_ * alpha[i], pair.y};
      terms[2 * i + 2] = {pair.unit * alpha[i] - y_r / pair.with_s[0], pair.s};
    }
    vectors().sum(direction_, std::span(terms).first(2 * stored_ + 1));
    trials_ = 0;
    shortest_ = 0;
    longest_ = INFINITY;
    try_length(1);
  }

  void try_length(double length) {
    length_ = length;
    vectors().combine(trial_point(), {{1, base().x}, {-length, direction_}});
  }

  std::array<Pair, kPairs> pairs_{};  // The newest first.
  std::size_t stored_ = 0;
  double scale_ = 1;
  Vec direction_;
  double length_ = 1;
  int trials_ = 0;
  double shortest_ = 0;  // These two bracket the length.
  double longest_ = 0;
};

}  // namespace

std::unique_ptr<Method> start_lbfgs(Oracle& oracle, Vec x0) {
  return std::make_unique<Lbfgs>(oracle, x0);
}

}  // namespace longsteps
