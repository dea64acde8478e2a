#pragma once

// The step that each join puts between two schedules, and the rate of the result. Everything is a
// template on the scalar, so that double and high precision share one definition. docs/theory.md
// has the formulas under these names.

#include <algorithm>
#include <cmath>

namespace longsteps {

/// The joins s, f and g give a schedule of that kind (Grimmer, Shu and Wang, arXiv:2410.16249).
/// With a kappa, `dist` ends a schedule of kind s with one more step, and `ratio` joins kind g to
/// kind f. A `plain` node only puts steps one after another.
enum class Kind { s, f, g, dist, ratio, plain };

/// q = 1 / kappa and r = 1 - q, which is kept apart because the difference cancels.
template <class T>
struct Convexity {
  T q{0};
  T r{1};

  static Convexity of(const T& kappa) { return {1 / kappa, (kappa - 1) / kappa}; }
  [[nodiscard]] T Y(const T& rate) const { return r + q * rate; }
};

template <class T>
struct Joint {
  T step;
  T rate;  ///< U for kind s, W for f and g, and for the other two 1 / sqrt(factor).
};

/// With a kappa, rates grow exponentially, so they are held at this. It is then a lower bound on
/// the rate, and the steps have long since settled to the last bit.
template <class T>
T largest_rate() {
  return 1e308;
}

namespace joints {

template <class T>
Joint<T> s(const T& a, const T& b, const Convexity<T>& c) {
  using std::sqrt;
  if (c.q == 0) {  // The same, in the form whose roundings define the smooth schedules.
    const T sum = a + b + sqrt(a * a + 6 * a * b + b * b);
    return {1 + 2 * a * b / sum, sum / 2};
  }
  // S and U divided by AB, which cannot overflow.
  const T sum = 1 / a + 1 / b + 2 * c.q / c.r;
  const T u = (sum + sqrt(sum * sum + 4 / a / b)) / 2;
  return {1 + 1 / u, a * u * b};
}

/// `a` is the rate of the operand of kind s, and `v` that of the other.
template <class T>
Joint<T> f_or_g(const T& a, const T& v, const Convexity<T>& c) {
  using std::sqrt;
  if (c.q == 0) {  // The cubic below is then a quadratic.
    const T sum = v + sqrt(v * v + 8 * a * v);
    return {1 + 2 * a * v / sum, (4 * a + sum) / 2};
  }
  // m - 1 is the least positive root of c1 u + c2 u^2 - c3 u^3 = r. The left side is convex there,
  // so after a first step from the root with no c3, Newton's method falls to it.
  const T c1 = 2 * c.q + c.r / a;
  const T c2 = (2 * c.r / a + c.q) / v;
  const T c3 = c.q / a / v;
  const auto newton = [&](const T& u) -> T {
    return (c.r + u * u * (c2 - 2 * c3 * u)) / (c1 + u * (2 * c2 - 3 * c3 * u));
  };
  T u = newton(2 * c.r / (c1 + sqrt(c1 * c1 + 4 * c2 * c.r)));
  for (T next = newton(u); next < u; next = newton(u)) u = next;
  const T t = a / u;
  return {1 + u, t * t * v};
}

template <class T>
Joint<T> dist(const T& u, const Convexity<T>& c) {
  const T y = c.q + c.r / u;  // Y(U) / U
  return {(y + 1) / (y + c.q), 1 + 2 * c.q / c.r * u};
}

template <class T>
Joint<T> ratio(const T& v, const T& w, const Convexity<T>& c) {
  using std::sqrt;
  const T R = 1 / sqrt((c.q + c.r / v) * (c.q + c.r / w));
  return {(1 + R) / (1 + c.q * R), sqrt(c.Y(v)) * sqrt(c.Y(w)) * ((1 + c.q * R) / c.r)};
}

}  // namespace joints

template <class T>
Joint<T> joint(Kind kind, const T& left, const T& right, const Convexity<T>& c = {}) {
  if (c.r == 0) return {1, largest_rate<T>()};  // With kappa = 1, one step of 1 is exact.
  Joint<T> result = [&] {
    switch (kind) {
      case Kind::f: return joints::f_or_g(left, right, c);
      case Kind::g: return joints::f_or_g(right, left, c);
      case Kind::dist: return joints::dist(left, c);
      case Kind::ratio: return joints::ratio(left, right, c);
      default: return joints::s(left, right, c);
    }
  }();
  if (c.q != 0) result.rate = std::min(result.rate, largest_rate<T>());
  return result;
}

}  // namespace longsteps
