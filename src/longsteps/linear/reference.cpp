#include "longsteps/linear/reference.hpp"

#include <numeric>

#include "longsteps/core/blas.hpp"
#include "longsteps/linear/barrier.hpp"
#include "longsteps/linear/newton_system.hpp"

namespace longsteps {
namespace {

constexpr int kMostNewtonSteps = 400;
constexpr int kMostInaccurateSolves = 8;

double loss_at_zero(const Dataset& data, const Model& model) {
  double sum = 0;
  for (const double target : data.targets)
    sum += info(model.loss).terms(0, target, model.eta).value;
  return sum / static_cast<double>(data.targets.size());
}

/// An iterate of Newton's method, with a line search that costs no pass over the matrix.
class Newton {
 public:
  Newton(const Dataset& data, const Model& model)
      : data_(data),
        model_(model),
        barrier_(data, model, loss_at_zero(data, model)),
        system_(data.features),
        w_(barrier_.start()),
        loss_gradient_(w_.size()),
        margins_(data.features.rows()),
        curvatures_(margins_.size()),
        changes_(margins_.size()) {
    evaluate();
  }

  struct Step {
    double decrement;  ///< Half of it estimates the distance from the minimum before the step.
    double margin_change;
    bool accurate;
  };

  /// One step under barriers of weight mu. Just after mu has fallen, the curvature of the last mu
  /// follows the path of minimisers better.
  Step step(double mu, double relative, double absolute, const std::function<bool()>& keep_going) {
    std::vector<double> gradient = loss_gradient_;
    std::vector<double> diagonal(w_.size());
    for (std::size_t j = 0; j < w_.size(); ++j) {
      gradient[j] += barrier_.terms(j, w_[j], mu).slope;
      diagonal[j] = barrier_.terms(j, w_[j], std::max(mu, mu_)).curvature;
    }
    mu_ = mu;
    system_.set(curvatures_, diagonal);
    const auto [direction, accurate] = system_.solve(gradient, relative, absolute, keep_going);
    const double decrement =
        -std::inner_product(direction.begin(), direction.end(), gradient.begin(), 0.0);
    const double margin_change = search(direction);
    softness_ = std::max(1e-10, softness_ / (in_damped_phase(decrement) ? 1.3 : 3));
    evaluate();
    return {decrement, margin_change, accurate};
  }

  /// While rows still cross Huber's threshold, Newton's model is poor, and without a factor an
  /// accurate solve is dear. Many rough steps, with softness that fades slowly, then cost far less.
  [[nodiscard]] bool in_damped_phase(double decrement) const {
    return model_.loss == Loss::huber && mu_ == 0 && !system_.factored() &&
           decrement > 1e-12 * value_;
  }

  /// Leaves the barriers for exact zeros and bounds, and returns the error in the optimality
  /// conditions.
  double snap() {
    barrier_.snap(w_, loss_gradient_);
    evaluate();
    return barrier_.optimality_error(w_, loss_gradient_);
  }

  [[nodiscard]] bool separates() const {
    for (std::size_t i = 0; i < margins_.size(); ++i) {
      if (margins_[i] * data_.targets[i] <= 1e-6) return false;
    }
    return true;
  }

  [[nodiscard]] double inequalities() const { return barrier_.count(); }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] Reference reference() const { return {value_, w_}; }

 private:
  /// Evaluates everything at w. Sums are in long double, as badly scaled data cancels heavily.
  /// A Huber row past eta has no curvature, so it gets `softness` times that of its majoriser.
  void evaluate() {
    const Matrix& matrix = data_.features;
    std::vector<long double> sums(w_.size());
    long double total = 0;
    for (std::size_t i = 0; i < margins_.size(); ++i) {
      margins_[i] = static_cast<double>(matrix.dot<long double>(i, w_));
      const LossTerms terms = terms_at(i, 0);
      total += terms.value;
      curvatures_[i] = terms.curvature;
      if (model_.loss == Loss::huber && terms.curvature == 0) {
        curvatures_[i] = softness_ * terms.slope / (margins_[i] - data_.targets[i]);
      }
      matrix.for_each(i, [&](std::size_t j, double a) {
        sums[j] += static_cast<long double>(terms.slope) * a;
      });
    }
    total /= rows();
    for (std::size_t j = 0; j < w_.size(); ++j) {
      loss_gradient_[j] = static_cast<double>(sums[j] / rows());
      total += barrier_.terms(j, w_[j], 1).value;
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

  [[nodiscard]] double rows() const { return static_cast<double>(margins_.size()); }

  [[nodiscard]] LossTerms terms_at(std::size_t i, double t) const {
    return info(model_.loss).terms(margins_[i] + t * changes_[i], data_.targets[i], model_.eta);
  }

  [[nodiscard]] double derivative(std::span<const double> direction, double t) const {
    long double sum = 0;
    for (std::size_t i = 0; i < margins_.size(); ++i) sum += terms_at(i, t).slope * changes_[i];
    sum /= rows();
    for (std::size_t j = 0; j < data_.penalised(); ++j)
      sum += barrier_.terms(j, w_[j] + t * direction[j], mu_).slope * direction[j];
    return static_cast<double>(sum);
  }

  const Dataset& data_;
  Model model_;
  Barrier barrier_;
  NewtonSystem system_;
  double mu_ = 0;
  double softness_ = 1;
  std::vector<double> w_;
  std::vector<double> loss_gradient_;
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

/// A column such as a timestamp, which varies little beside its size, cannot be told from the
/// intercept in double precision. Gives each such column's first entry, and is empty if there is
/// none.
std::vector<double> large_offsets(const Dataset& data) {
  if (!data.intercept) return {};
  const Matrix& matrix = data.features;
  std::vector<double> first(matrix.cols());
  std::vector<std::size_t> near_first(matrix.cols());
  matrix.for_each(0, [&](std::size_t j, double a) { first[j] = a; });
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    matrix.for_each(i, [&](std::size_t j, double a) {
      near_first[j] += std::abs(a - first[j]) < 1e-3 * std::abs(first[j]) ? 1 : 0;
    });
  first.pop_back();
  for (std::size_t j = 0; j < first.size(); ++j)
    first[j] = near_first[j] == matrix.rows() ? first[j] : 0;
  return std::ranges::count(first, 0.0) == std::ssize(first) ? std::vector<double>() : first;
}

Dataset centred(const Dataset& data, std::span<const double> offsets) {
  Dataset copy{{}, data.targets, data.intercept, data.scales};
  for (std::size_t i = 0; i < data.features.rows(); ++i) {
    data.features.for_each(i, [&](std::size_t j, double a) {
      copy.features.append(static_cast<std::uint32_t>(j), j < offsets.size() ? a - offsets[j] : a);
    });
    copy.features.end_row();
  }
  copy.features.settle();
  return copy;
}

Reference no_minimiser(std::string_view how) {
  return {.reason = "f has no minimiser, because " + std::string(how)};
}

Reference unconverged(const Dataset& data) {
  return {.reason = std::string("the solve for f* did not converge; try a larger `l2`") +
                    (data.scales.empty() ? ", or `standardize`" : "")};
}

constexpr std::string_view kInterrupted = "the solve for f* was interrupted";
constexpr std::string_view kSomeRowsSeparate = "some rows can be separated from the rest; add `l2`";

struct Solve {
  const Dataset& data;
  bool may_escape;  // Nothing bounds the weights of a classifier.
  std::function<bool(int)> keep_going;

  [[nodiscard]] Reference smooth(Newton& newton) const {
    const double noise = 1e-29 * std::max(newton.value(), median_square(data.targets) / 2);
    double relative = 1e-3;
    for (int step = 0, inaccurate = 0;
         step < kMostNewtonSteps && inaccurate < kMostInaccurateSolves; ++step) {
      const double value = newton.value();
      if (!std::isfinite(value)) break;
      if (may_escape && newton.separates())
        return no_minimiser("the classes are separable; add `l2`");
      if (value <= noise) return newton.reference();  // No loss is negative.
      const auto [decrement, margin_change, accurate] =
          newton.step(0, relative, 1e-19 * value + noise, [&] { return keep_going(step); });
      if (!keep_going(step)) return {.reason = std::string(kInterrupted)};
      if (accurate && relative <= 1e-8 && decrement <= 1e-14 * value + noise) {
        // Near a minimiser the steps vanish. Where some rows can be separated, f only falls slowly
        // towards its infimum while their margins keep growing.
        return may_escape && margin_change > 0.1 ? no_minimiser(kSomeRowsSeparate)
                                                 : newton.reference();
      }
      inaccurate += accurate ? 0 : 1;
      relative =
          newton.in_damped_phase(decrement) ? 0.05 : std::clamp(decrement / value, 1e-10, 1e-3);
    }
    return unconverged(data);
  }

  /// Follows the barriers' minimisers until they cost 1e-12 of the value.
  [[nodiscard]] Reference with_prox(Newton& newton) const {
    const double least_value = 1e-6 * newton.value();
    const double count = newton.inequalities();
    double mu = newton.value() / count;
    double margin_change = 0;  // Since mu last fell.
    for (int step = 0; step < kMostNewtonSteps && mu > 0 && std::isfinite(newton.value()); ++step) {
      const double size = std::max(newton.value(), least_value);
      const bool last = count * mu <= 1e-12 * size;
      const Newton::Step taken =
          newton.step(mu, last ? 1e-6 : 1e-4, 1e-6 * mu, [&] { return keep_going(step); });
      if (!keep_going(step)) return {.reason = std::string(kInterrupted)};
      margin_change = std::max(margin_change, taken.margin_change);
      if (taken.decrement > (last ? 1e-15 * size : std::max(1.0, count / 20) * mu)) continue;
      if (last && may_escape && margin_change > 0.1) return no_minimiser(kSomeRowsSeparate);
      if (last) break;
      mu /= 10;
      margin_change = 0;
    }
    const bool followed = count * mu <= 1e-11 * std::max(newton.value(), least_value);
    const double error = newton.snap();
    return followed && error <= 1e-12 * std::max(newton.value(), least_value) ? newton.reference()
                                                                              : unconverged(data);
  }
};

}  // namespace

Reference solve_reference(const Dataset& data, const Model& model,
                          const std::function<bool(int)>& keep_going) {
  const BlasThreads one(1);
  const bool classifies = info(model.loss).classifies;
  if (classifies && data.intercept &&
      std::ranges::min(data.targets) == std::ranges::max(data.targets))
    return no_minimiser("all rows are of one class; drop `intercept`");
  const bool bounded = model.l2 > 0 || model.l1 > 0 || (model.lower && model.upper);
  const Solve solve{data, classifies && !bounded,
                    [&](int step) { return !keep_going || keep_going(step); }};
  const std::vector<double> offsets = large_offsets(data);
  if (!offsets.empty()) {
    // The intercept is free, so shifting a column changes nothing but the intercept.
    Reference shifted = solve_reference(centred(data, offsets), model, keep_going);
    if (shifted.value)
      shifted.x.back() -=
          std::inner_product(offsets.begin(), offsets.end(), shifted.x.begin(), 0.0);
    return shifted;
  }
  Newton newton(data, model);
  return newton.inequalities() > 0 ? solve.with_prox(newton) : solve.smooth(newton);
}

}  // namespace longsteps
