#include "longsteps/proof/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kNarrow =
    64 * kEpsilon;  // A gap between roots, relative, with no room for a tangent.

/// A product of any size.
struct Product {
  long double mantissa = 1;
  long exponent = 0;
  int unscaled = 0;

  void times(double factor) {
    mantissa *= factor;
    if (++unscaled % 8 != 0) return;
    int shift = 0;
    mantissa = std::frexp(mantissa, &shift);
    exponent += shift;
  }
};

/// phi = log(t^power P^2) is concave between neighbouring roots, so a tangent bounds it there. Each
/// factor 1 - h t is rounded once, so the rounding of a sum or a product of N is known in advance.
class Lobes {
 public:
  explicit Lobes(const Setting& setting)
      : steps_(setting.steps),
        weight_(weight_of(setting.criterion)),
        slack_(4 * kEpsilon * static_cast<double>(steps_.size() + 4)) {
    const double q = setting.q();
    const double excess = setting.assumes.kappa ? std::fma(q, *setting.assumes.kappa, -1) : 0;
    least_ = excess > 0 ? std::nextafter(q, 0) : q;
    least_allowed_ = excess < 0 ? std::nextafter(q, 1) : q;
  }

  PolynomialBound bound(const std::function<bool()>& stop) && {
    std::vector<double> roots;
    for (const double h : steps_) {
      if (h > 0 && 1 / h >= least_ * (1 - kNarrow) && 1 / h <= 1 + kNarrow) roots.push_back(1 / h);
    }
    std::ranges::sort(roots);
    roots.erase(std::unique(roots.begin(), roots.end()), roots.end());
    for (std::size_t i = 0; i <= roots.size(); ++i) {
      if (i % 64 == 63 && stop && stop()) {
        found_.upper = INFINITY;
        break;
      }
      const bool after_root = i > 0;
      const bool before_root = i < roots.size();
      // The true roots are within an ulp of these.
      cover(after_root ? std::max(least_, roots[i - 1] * (1 - kEpsilon)) : least_,
            before_root ? std::min(1.0, roots[i] * (1 + kEpsilon)) : 1, after_root, before_root);
    }
    offer(1, 0);
    return found_;
  }

 private:
  void cover(double low, double high, bool after_root, bool before_root) {
    const double first = std::max(least_allowed_, after_root ? low * (1 + kNarrow / 4) : low);
    const double last = before_root ? high * (1 - kNarrow / 4) : high;
    if (low > high) return;
    if (!(first < last)) return cover_crudely(low, high);
    const double t = summit(first, last);
    double slope = weight_.power;  // t phi'(t), and the sum of the sizes of its terms.
    double size = weight_.power;
    for (const double h : steps_) {
      const double term = -2 * (h * t / std::fma(-h, t, 1));
      slope += term;
      size += std::abs(term);
    }
    const double error = slack_ * size;
    double rise =
        std::max({0.0, (slope + error) * (high - t) / t, (slope - error) * (low - t) / t});
    // A root within the width w of every point makes phi'' at most -2 / w^2.
    if (after_root || before_root)
      rise = std::min(rise, std::pow((std::abs(slope) + error) *
                                         (high * (1 + 2 * kNarrow) - low * (1 - 2 * kNarrow)) / t,
                                     2) /
                                4);
    offer(t, rise * (1 + 8 * kEpsilon));
  }

  /// Newton's method for phi' = 0 inside a bracket. Nothing here needs to be exact.
  [[nodiscard]] double summit(double low, double high) const {
    const double first = low;
    const double last = high;
    double t = (low + high) / 2;
    for (int round = 0; round < 200; ++round) {
      double slope = weight_.power;
      double bend = weight_.power;
      for (const double h : steps_) {
        const double term = h * t / (1 - h * t);
        slope -= 2 * term;
        bend += 2 * term * term;
      }
      (slope > 0 ? low : high) = t;
      double next = t + t * slope / bend;
      if (std::abs(next - t) <= 2 * kEpsilon * t || slope * slope < 1e-22 * bend) break;
      // The summit may be an end of the range.
      if (next >= high && high == last && t < last) {
        next = last == 1 ? last : (t + last) / 2;
      } else if (next <= low && low == first && t > first && first == least_allowed_ && first > 0) {
        next = first;
      } else if (!(next > low && next < high)) {
        next = (low + high) / 2;
      }
      if (next == t) break;
      t = next;
    }
    return t;
  }

  /// Each |1 - h t| is convex, so it is largest at an end.
  void cover_crudely(double low, double high) {
    Product product;
    for (const double h : steps_)
      product.times(std::max(std::abs(std::fma(-h, low, 1)), std::abs(std::fma(-h, high, 1))));
    found_.upper = std::max(found_.upper, weighted(product, high, 1 + slack_, true));
  }

  void offer(double t, double rise) {
    Product product;
    for (const double h : steps_) product.times(std::abs(std::fma(-h, t, 1)));
    const double upper =
        std::isnan(rise) ? INFINITY : weighted(product, t, (1 + slack_) * std::exp(rise), true);
    found_.upper = std::max(found_.upper, upper);
    const double lower = weighted(product, t, 1 - slack_, false);
    if (lower < found_.lower) return;
    found_.lower = lower;
    found_.curvature = t;
  }

  [[nodiscard]] double weighted(const Product& product, long double t, double margin,
                                bool up) const {
    int shift = 0;
    const long double mantissa = std::frexp(product.mantissa, &shift);
    return scaled_outwards(
        weight_.share * std::pow(t, weight_.power) * mantissa * mantissa * margin,
        2 * (product.exponent + shift), up);
  }

  const std::vector<double>& steps_;
  Weight weight_;
  double slack_;
  double least_;  // 1 / kappa rounded down, and up.
  double least_allowed_;
  PolynomialBound found_;
};

}  // namespace

Weight weight_of(Criterion criterion) {
  const CriterionInfo& about = info(criterion);
  return {share_on_square(about.final) / share_on_square(about.initial),
          pick(about.final, 1, 2, 0) - pick(about.initial, 1, 2, 0)};
}

double scaled_outwards(long double value, long exponent, bool up) {
  using Limits = std::numeric_limits<double>;
  if (value == 0) return 0;
  const long double scaled =
      std::ldexp(value, static_cast<int>(std::clamp(exponent, -20'000L, 20'000L)));
  if (scaled < Limits::min()) return up ? Limits::min() : 0;
  if (!(scaled <= Limits::max())) return up ? Limits::infinity() : Limits::max();
  return static_cast<double>(scaled);
}

PolynomialBound bound_polynomial(const Setting& setting, const std::function<bool()>& stop) {
  return setting.coefficients.empty() ? Lobes(setting).bound(stop) : bound_expansion(setting);
}

double weighted_square(const Setting& setting, double t) {
  Product product;
  for (const double h : setting.steps) product.times(1 - h * t);
  std::vector<long double> points;
  for (const std::vector<double>& row : setting.coefficients) {
    long double sum = 0;
    for (std::size_t j = 0; j < row.size(); ++j) sum += row[j] * points[j];
    product.mantissa = points.emplace_back(1 - t * sum);
  }
  const Weight weight = weight_of(setting.criterion);
  return scaled_outwards(
      weight.share * std::pow(t, weight.power) * product.mantissa * product.mantissa,
      2 * product.exponent, false);
}

}  // namespace longsteps
