#include "longsteps/linear/reference.hpp"

#include <numeric>

#include "longsteps/core/blas.hpp"
#include "longsteps/linear/newton_system.hpp"

namespace longsteps {
namespace {

constexpr int kMostNewtonSteps = 200;
constexpr int kMostInaccurateSolves = 8;

/// The function along a line, which costs no pass over the matrix.
class Newton {
 public:
  Newton(const Dataset& data, const Model& model)
      : data_(data),
        model_(model),
        w_(data.features.cols()),
        gradient_(w_.size()),
        margins_(data.features.rows()),
        curvatures_(margins_.size()),
        changes_(margins_.size()) {}

  /// Evaluates everything at w. Sums are in long double, as badly scaled data cancels heavily.
  /// A Huber row past eta has no curvature, so it gets `softness` times that of its majoriser.
  void evaluate(double softness) {
    const Matrix& matrix = data_.features;
    std::vector<long double> sums(w_.size());
    long double total = 0;
    for (std::size_t i = 0; i < margins_.size(); ++i) {
      margins_[i] = static_cast<double>(matrix.dot<long double>(i, w_));
      const LossTerms terms = terms_at(i, 0);
      total += terms.value;
      curvatures_[i] = terms.curvature;
      if (model_.loss == Loss::huber && terms.curvature == 0) {
        curvatures_[i] = softness * terms.slope / (margins_[i] - data_.targets[i]);
      }
      matrix.for_each(i, [&](std::size_t j, double a) {
        sums[j] += static_cast<long double>(terms.slope) * a;
      });
    }
    total /= rows();
    for (std::size_t j = 0; j < w_.size(); ++j) {
      const double pull = j < data_.penalised() ? model_.l2 * w_[j] : 0;
      gradient_[j] = static_cast<double>(sums[j] / rows() + pull);
      total += pull * w_[j] / 2;
    }
    value_ = static_cast<double>(total);
  }

  /// Moves along the direction to about its lowest point, and returns the largest change of a
  /// margin under the full step.
  double search(std::span<const double> direction) {
    double largest = 0;
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      changes_[i] = data_.features.dot(i, direction);
      largest = std::max(largest, std::abs(changes_[i]));
    }
    // Bisection on the derivative, which stays reliable where values no longer differ.
    double low = 0;
    double high = 1;
    const double flat = 1e-3 * std::abs(derivative(direction, 0));
    if (derivative(direction, 1) <= flat) low = 1;
    for (int round = 0; round < 200 && high - low > 1e-9 * high; ++round) {
      const double middle = (low + high) / 2;
      (derivative(direction, middle) <= 0 ? low : high) = middle;
      if (model_.loss != Loss::huber && high - low < 0.1 * high) break;
    }
    for (std::size_t j = 0; j < w_.size(); ++j) w_[j] += low * direction[j];
    return largest;
  }

  [[nodiscard]] bool separates() const {
    for (std::size_t i = 0; i < margins_.size(); ++i) {
      if (margins_[i] * data_.targets[i] <= 1e-6) return false;
    }
    return true;
  }

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const std::vector<double>& point() const { return w_; }
  [[nodiscard]] const std::vector<double>& gradient() const { return gradient_; }
  [[nodiscard]] const std::vector<double>& curvatures() const { return curvatures_; }

 private:
  [[nodiscard]] double rows() const { return static_cast<double>(margins_.size()); }

  [[nodiscard]] LossTerms terms_at(std::size_t i, double t) const {
    return info(model_.loss).terms(margins_[i] + t * changes_[i], data_.targets[i], model_.eta);
  }

  [[nodiscard]] double derivative(std::span<const double> direction, double t) const {
    long double sum = 0;
    for (std::size_t i = 0; i < margins_.size(); ++i) sum += terms_at(i, t).slope * changes_[i];
    sum /= rows();
    for (std::size_t j = 0; j < data_.penalised(); ++j)
      sum += model_.l2 * (w_[j] + t * direction[j]) * direction[j];
    return static_cast<double>(sum);
  }

  const Dataset& data_;
  Model model_;
  std::vector<double> w_;
  std::vector<double> gradient_;
  std::vector<double> margins_;
  std::vector<double> curvatures_;
  std::vector<double> changes_;
  double value_ = 0;
};

/// Residuals are rounded at the size of the targets, however small a Huber loss they cause.
double median_square(std::vector<double> targets) {
  for (double& target : targets) target *= target;
  const auto middle = targets.begin() + (std::ssize(targets) - 1) / 2;
  std::ranges::nth_element(targets, middle);
  return std::isfinite(*middle) ? *middle : 0;
}

Reference no_minimiser(std::string_view how) {
  return {.reason = "f has no minimiser, because " + std::string(how)};
}

}  // namespace

Reference solve_reference(const Dataset& data, const Model& model,
                          const std::function<bool(int)>& keep_going) {
  const BlasThreads one(1);
  const bool classifies = info(model.loss).classifies;
  const bool may_escape = classifies && model.l2 == 0;
  if (classifies && data.intercept &&
      std::ranges::min(data.targets) == std::ranges::max(data.targets)) {
    return no_minimiser("all rows are of one class; drop `intercept`");
  }
  Newton newton(data, model);
  double softness = 1;
  newton.evaluate(softness);
  const double noise = 1e-29 * std::max(newton.value(), median_square(data.targets) / 2);
  double relative = 1e-3;
  for (int step = 0, inaccurate = 0; step < kMostNewtonSteps && inaccurate < kMostInaccurateSolves;
       ++step) {
    const auto wanted = [&] { return !keep_going || keep_going(step); };
    const double value = newton.value();
    if (!std::isfinite(value)) break;
    if (may_escape && newton.separates())
      return no_minimiser("the classes are separable; add `l2`");
    if (value <= noise) return {value, newton.point()};  // No loss is negative.

    const NewtonSystem system(data, model.l2, newton.curvatures());
    const auto [direction, accurate] =
        system.solve(newton.gradient(), relative, 1e-19 * value + noise, wanted);
    if (!wanted()) return {.reason = "the solve for f* was interrupted"};
    // Half of the Newton decrement estimates f - f*.
    const double decrement =
        -std::inner_product(direction.begin(), direction.end(), newton.gradient().begin(), 0.0);
    const bool settled = accurate && relative <= 1e-8 && decrement <= 1e-14 * value + noise;
    const double margin_change = newton.search(direction);
    softness = std::max(1e-10, softness / 3);
    newton.evaluate(softness);
    if (settled) {
      // Near a minimiser the steps vanish. Where some rows can be separated, f only creeps
      // towards its infimum while their margins keep growing.
      if (may_escape && margin_change > 0.1)
        return no_minimiser("some rows can be separated from the rest; add `l2`");
      return {newton.value(), newton.point()};
    }
    inaccurate += accurate ? 0 : 1;
    relative = std::clamp(decrement / value, 1e-10, 1e-3);
  }
  return {.reason = std::string("the solve for f* did not converge; try a larger `l2`") +
                    (data.standardized ? "" : ", or `standardize`")};
}

}  // namespace longsteps
