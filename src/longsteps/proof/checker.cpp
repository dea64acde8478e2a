#include "longsteps/proof/checker.hpp"

#include <fmt/core.h>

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

std::string fault_in_form(const Certificate& certificate) {
  const Setting& setting = certificate.setting;
  if (std::string fault = fault_in(setting); !fault.empty()) return fault;
  if (!std::isfinite(certificate.factor)) return "the factor is not finite";
  const auto last = static_cast<int>(setting.size());
  if (certificate.multipliers.size() > (setting.size() + 2) * (setting.size() + 2))
    return "it has more multipliers than pairs of points";
  for (const auto& [i, j, value] : certificate.multipliers) {
    if (std::min(i, j) < kStar || std::max(i, j) > last || i == j)
      return fmt::format("({}, {}) is not a pair of its points", i, j);
    if (!(value >= 0 && std::isfinite(value)))
      return fmt::format("the multiplier of ({}, {}) is negative or not finite", i, j);
  }
  return {};
}

/// factor * initial - final - sum lambda_ij Q_ij, as a quadratic form in g_0..g_N, x_0 - x*.
class Remainder {
 public:
  explicit Remainder(const Certificate& certificate)
      : setting_(certificate.setting),
        last_(setting_.size()),
        order_(last_ + 2),
        q_(reciprocal_or_zero(setting_.assumes.kappa)),
        curve_(1 / (2 * (1 - q_))),
        form_(order_, std::vector<Interval>(order_)),
        laplacian_x_(setting_.assumes.kappa ? form_ : Rows()),
        values_(last_ + 1),
        to_star_(last_ + 1),
        from_star_(last_ + 1) {
    add_measure(info(setting_.criterion).initial, 0, certificate.factor);
    add_measure(info(setting_.criterion).final, last_, -1);
    for (const auto& [i, j, value] : certificate.multipliers) {
      largest_ = std::max(largest_, value);
      if (i != kStar) values_[static_cast<std::size_t>(i)] -= value;
      if (j != kStar) values_[static_cast<std::size_t>(j)] += value;
      if (j == kStar) {
        to_star_[static_cast<std::size_t>(i)] += value;
      } else if (i == kStar) {
        from_star_[static_cast<std::size_t>(j)] += value;
      } else {
        subtract_inequality(static_cast<std::size_t>(i), static_cast<std::size_t>(j), value);
      }
    }
  }

  /// Moves what is left of each f_i - f* into the multiplier of Q_i* or Q_*i, keeping both
  /// non-negative. Returns a point where too much is left, if there is one.
  std::optional<std::size_t> cancel_values() {
    for (std::size_t i = 0; i <= last_; ++i) {
      const bool spare_factor =
          i == 0 && info(setting_.criterion).initial == Measure::gap && values_[0].is_positive();
      if (!spare_factor && !(abs(values_[i]).upper() <= kLargestRemainder * largest_)) return i;
      to_star_[i] += values_[i];
      if (!to_star_[i].is_nonnegative()) {
        const Interval lack = to_star_[i].lower_end();
        to_star_[i] -= lack;
        from_star_[i] -= lack;
      }
      subtract_inequality(i, star(), to_star_[i]);
      subtract_inequality(star(), i, from_star_[i]);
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
  [[nodiscard]] std::size_t star() const { return last_ + 1; }

  /// Coordinate a of x_i - x*.
  [[nodiscard]] double point(std::size_t i, std::size_t a) const {
    if (i == star()) return 0;
    if (a == order_ - 1) return 1;
    return a < i ? -setting_.weight(i, a) : 0;
  }

  void add_row(std::size_t a, const Interval& weight, const std::vector<Interval>& row) {
    for (std::size_t b = 0; b < order_; ++b) {
      if (!row[b].is_zero()) form_[a][b] += product_.set_product(weight, row[b]);
    }
  }

  void add_measure(Measure measure, std::size_t i, double weight) {
    if (measure == Measure::gap) values_[i] += weight;
    if (measure == Measure::gradient) form_[i][i] += weight;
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
  Rows laplacian_x_;
  std::vector<Interval> values_;
  std::vector<Interval> to_star_;
  std::vector<Interval> from_star_;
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
