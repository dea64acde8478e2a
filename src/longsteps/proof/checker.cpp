#include "longsteps/proof/checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/interval.hpp"

namespace longsteps {
namespace {

using Rows = std::vector<std::vector<Interval>>;

/// Multipliers are rounded, so the function values never cancel exactly. A remainder up to this
/// share of the largest multiplier is absorbed, soundly; a larger one means an altered file.
constexpr double kLargestRemainder = 1e-9;

/// `first` is the first point that has a value, and `first_slope` the first that has a subgradient.
std::string fault_in(const std::vector<Multiplier>& multipliers, int first, int first_slope,
                     std::size_t size) {
  if (multipliers.size() > (size + 2) * (size + 2))
    return "it has more multipliers than pairs of points";
  const auto is_point = [&](int i) {
    return i == kStar || (i >= first && i <= static_cast<int>(size));
  };
  for (const auto& [i, j, value] : multipliers) {
    if (!is_point(i) || !is_point(j) || i == j || (j != kStar && j < first_slope))
      return fmt::format("({}, {}) is not a pair of its points", i, j);
    if (!(value >= 0 && std::isfinite(value)))
      return fmt::format("the multiplier of ({}, {}) is negative or not finite", i, j);
  }
  return {};
}

std::string fault_in_form(const Certificate& certificate) {
  const Setting& setting = certificate.setting;
  for (const std::string& fault :
       {fault_in(setting), fault_in(certificate.multipliers, 0, 0, setting.size()),
        fault_in(certificate.prox_multipliers, setting.counts_first_r() ? 0 : 1, 1,
                 std::max(setting.size(), setting.extras()))}) {
    if (!fault.empty()) return fault;
  }
  if (!std::isfinite(certificate.factor)) return "the factor is not finite";
  if (!setting.assumes.prox && !certificate.prox_multipliers.empty())
    return "it has multipliers for a prox, and no prox";
  const std::vector<double>& errors = certificate.error_multipliers;
  if (errors.size() != (setting.assumes.gradient_error > 0 ? setting.size() : 0) ||
      !std::ranges::all_of(errors, [](double value) { return value >= 0 && std::isfinite(value); }))
    return "it does not have one multiplier of at least 0 for each gradient error";
  return {};
}

/// What is left of the values of one function, f or r, and the multipliers that tie them to x*.
struct Values {
  explicit Values(std::size_t count) : left(count), to_star(count), from_star(count) {}

  /// Returns whether the multiplier is between two points; the others are applied by `cancel`.
  bool subtract(const Multiplier& multiplier) {
    const auto& [i, j, value] = multiplier;
    if (i != kStar) left[static_cast<std::size_t>(i)] -= value;
    if (j != kStar) left[static_cast<std::size_t>(j)] += value;
    if (j == kStar) to_star[static_cast<std::size_t>(i)] += value;
    if (i == kStar) from_star[static_cast<std::size_t>(j)] += value;
    return i != kStar && j != kStar;
  }

  /// Moves what is left of value i into its two multipliers, keeping both non-negative.
  void cancel(std::size_t i) {
    to_star[i] += left[i];
    if (to_star[i].is_nonnegative()) return;
    const Interval lack = to_star[i].lower_end();
    to_star[i] -= lack;
    from_star[i] -= lack;
  }

  std::vector<Interval> left;
  std::vector<Interval> to_star;
  std::vector<Interval> from_star;
};

/// factor * initial - final - the weighted inequalities, as a quadratic form in g_0..g_N, then any
/// subgradients or errors, and x_0 - x*.
class Remainder {
 public:
  explicit Remainder(const Certificate& certificate)
      : setting_(certificate.setting),
        last_(setting_.size()),
        order_(last_ + 2 + setting_.extras()),
        q_(reciprocal_or_zero(setting_.assumes.kappa)),
        curve_(1 / (2 * (1 - q_))),
        form_(order_, std::vector<Interval>(order_)),
        laplacian_x_(setting_.assumes.kappa ? last_ + 3 : 0, std::vector<Interval>(order_)),
        f_(last_ + 1),
        r_(last_ + 2) {
    add_measure(info(setting_.criterion).initial, 0, certificate.factor);
    add_measure(info(setting_.criterion).final, last_, -1);
    for (const Multiplier& one : certificate.multipliers) {
      largest_ = std::max(largest_, one.value);
      if (f_.subtract(one)) subtract_inequality(one.i, one.j, one.value);
    }
    for (const Multiplier& one : certificate.prox_multipliers) {
      largest_ = std::max(largest_, one.value);
      if (r_.subtract(one)) subtract_prox_inequality(one.i, one.j, one.value);
    }
    const Interval eps = setting_.assumes.gradient_error;
    for (std::size_t j = 0; j < certificate.error_multipliers.size(); ++j) {
      form_[j][j] -= certificate.error_multipliers[j] * eps * eps;
      form_[extra(j)][extra(j)] += certificate.error_multipliers[j];
    }
  }

  /// Cancels what rounding has left of each value. Returns a point where too much is left, if any.
  std::optional<std::size_t> cancel_values() {
    const auto is_trace = [&](const Interval& left) {
      return abs(left).upper() <= kLargestRemainder * largest_;
    };
    for (std::size_t i = 0; i <= last_; ++i) {
      const bool spare_factor =
          i == 0 && info(setting_.criterion).initial == Measure::gap && f_.left[0].is_positive();
      if (!(spare_factor || is_trace(f_.left[i]))) return i;
      f_.cancel(i);
      subtract_inequality(i, star(), f_.to_star[i]);
      subtract_inequality(star(), i, f_.from_star[i]);
    }
    // R_i* is r_i alone. The start has no subgradient, so nothing can make up for a lack there.
    if (!(r_.to_star[0] + r_.left[0]).is_nonnegative()) return 0;
    for (std::size_t i = 1; setting_.assumes.prox && i <= setting_.extras(); ++i) {
      if (!is_trace(r_.left[i])) return i;
      r_.cancel(i);
      subtract_prox_inequality(star(), i, r_.from_star[i]);
    }
    return std::nullopt;
  }

  /// Twice the symmetric matrix of the form, in its lower triangle.
  Rows matrix() && {
    // sum lambda |dx|^2 = sum <x_i, (Lx)_i>, and sum lambda <dg, dx> = sum <g_i, (Lx)_i>.
    const Interval strong = q_ * curve_;
    for (std::size_t i = 0; i <= last_ && setting_.assumes.kappa; ++i) {
      add_row(i, -2 * strong, laplacian_x_[i]);
      for (std::size_t a = 0; a < order_; ++a) {
        if (point(i, a) != 0) add_row(a, strong * point(i, a), laplacian_x_[i]);
      }
    }
    for (std::size_t a = 0; a < order_; ++a) {
      for (std::size_t b = 0; b <= a; ++b) form_[a][b] += form_[b][a];
    }
    return std::move(form_);
  }

 private:
  [[nodiscard]] std::size_t star() const { return last_ + 2; }

  /// The coordinate of the subgradient or error in direction j.
  [[nodiscard]] std::size_t extra(std::size_t j) const { return last_ + 1 + j; }

  /// Coordinate a of x_i - x*, or of the point that prox i returns.
  [[nodiscard]] double point(std::size_t i, std::size_t a, bool of_prox = false) const {
    if (i == star()) return 0;
    if (a == order_ - 1) return 1;
    const std::size_t direction = a <= last_ ? a : a - extra(0);
    if (direction >= i) return 0;
    if (i > last_) return direction == last_ ? -1 : point(last_, a);  // The prox of the mapping.
    return of_prox ? -setting_.prox_weight(i, direction) : -setting_.weight(i, direction);
  }

  /// R_ij = r_i - r_j - <s_j, z_i - z_j>, where z_j is the point that prox j returns.
  void subtract_prox_inequality(std::size_t i, std::size_t j, const Interval& weight) {
    for (std::size_t a = 0; a < order_; ++a) {
      if (point(i, a, true) == point(j, a, true)) continue;
      form_[extra(j - 1)][a] +=
          product_.set_product(weight, Interval(point(i, a, true)) -= point(j, a, true));
    }
  }

  void add_row(std::size_t a, const Interval& weight, const std::vector<Interval>& row) {
    for (std::size_t b = 0; b < order_; ++b) {
      if (!row[b].is_zero()) form_[a][b] += product_.set_product(weight, row[b]);
    }
  }

  void add_measure(Measure measure, std::size_t i, double weight) {
    if (measure == Measure::gap) f_.left[i] += weight;
    if (measure == Measure::gap && setting_.assumes.prox) r_.left[i] += weight;
    if (measure == Measure::gradient) form_[i][i] += weight;
    if (measure == Measure::gradient && setting_.assumes.prox) {
      form_[i][extra(i)] += 2 * weight;
      form_[extra(i)][extra(i)] += weight;
    }
    if (measure != Measure::distance) return;
    std::vector<Interval> x(order_);
    for (std::size_t a = 0; a < order_; ++a) x[a] = point(i, a);
    for (std::size_t a = 0; a < order_; ++a) add_row(a, weight * x[a], x);
  }

  /// Q_ij = f_i - f_j - <g_j, dx> - (|dg|^2 + q |dx|^2 - 2q <dg, dx>) / (2 (1 - q)).
  void subtract_inequality(std::size_t i, std::size_t j, const Interval& weight) {
    const Interval squared = weight * curve_;
    if (i != star()) form_[i][i] += squared;
    if (j != star()) form_[j][j] += squared;
    if (i != star() && j != star()) form_[i][j] -= 2 * squared;
    for (std::size_t a = 0; a < order_; ++a) {
      if (point(i, a) == point(j, a)) continue;
      product_.set_product(weight, Interval(point(i, a)) -= point(j, a));
      if (j != star()) form_[j][a] += product_;
      if (!setting_.assumes.kappa) continue;
      laplacian_x_[i][a] += product_;
      laplacian_x_[j][a] -= product_;
    }
  }

  const Setting& setting_;
  std::size_t last_;
  std::size_t order_;
  Interval q_;
  Interval curve_;
  Rows form_;
  Rows laplacian_x_;  // (Lx)_i: the sum of lambda (x_i - x_j) over the pairs that point i is in.
  Values f_;
  Values r_;
  Interval product_;
  double largest_ = 0;
};

/// Symmetric elimination. None if the intervals have grown too wide to tell.
std::optional<bool> is_semidefinite(Rows matrix) {
  Interval product;
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    const Interval& pivot = matrix[k][k];
    if (pivot.is_negative()) return false;
    if (!pivot.is_nonnegative()) return std::nullopt;
    for (std::size_t i = k + 1; i < matrix.size(); ++i) {
      if (matrix[i][k].is_zero()) continue;
      if (pivot.is_zero() && abs(matrix[i][k]).is_positive()) return false;
      if (!pivot.is_positive()) return std::nullopt;
      const Interval ratio = matrix[i][k] / pivot;
      for (std::size_t j = k + 1; j <= i; ++j)
        matrix[i][j] -= product.set_product(ratio, matrix[j][k]);
    }
  }
  return true;
}

/// With kappa = 1 the only function is |x|^2 / 2, so the method can simply be run on it.
std::optional<bool> holds_for_the_square(const Certificate& certificate) {
  const Setting& setting = certificate.setting;
  std::vector<Interval> x;
  for (std::size_t i = 0; i <= setting.size(); ++i) {
    Interval next = 1;
    for (std::size_t j = 0; j < i; ++j) next -= setting.weight(i, j) * x[j];
    x.push_back(next);
  }
  const Interval slack =
      Interval(certificate.factor) * share_on_square(info(setting.criterion).initial) -
      share_on_square(info(setting.criterion).final) * x.back() * x.back();
  if (slack.is_nonnegative() || slack.is_negative()) return slack.is_nonnegative();
  return std::nullopt;
}

}  // namespace

Verdict check_certificate(const Certificate& certificate) {
  if (std::string fault = fault_in_form(certificate); !fault.empty()) return {false, fault};
  for (const long bits : {192, 768, 3072}) {
    const Precision precision(bits);
    std::optional<bool> holds;
    if (certificate.setting.assumes.kappa == 1) {
      holds = holds_for_the_square(certificate);
    } else {
      Remainder remainder(certificate);
      if (const auto point = remainder.cancel_values()) {
        return {false, fmt::format("the multipliers do not cancel the function value at point {}",
                                   *point)};
      }
      holds = is_semidefinite(std::move(remainder).matrix());
    }
    if (holds == true) return {true, ""};
    if (holds == false) {
      return {false,
              "the multipliers do not prove this factor for these steps: what remains is not a sum "
              "of squares"};
    }
  }
  return {false, "what remains is too close to singular to prove; raise the factor slightly"};
}

}  // namespace longsteps
