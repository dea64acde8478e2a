#include "longsteps/vectors/lanczos.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "longsteps/core/fail.hpp"
#include "longsteps/vectors/host_vectors.hpp"

namespace longsteps {
namespace {

constexpr int kMostRadii = 60;
constexpr double kPart = 0.37;  // Where along a line its bend is measured.
constexpr double kStraight = 1e-6;
constexpr double kBent = 1e-3;
constexpr int kRungs = 8;

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;  ///< Entry i joins rows i and i + 1.

  /// Whether bound * I minus the matrix has positive pivots.
  [[nodiscard]] bool below(double bound) const {
    double pivot = bound - diagonal[0];
    for (std::size_t i = 1; i < diagonal.size() && pivot > 0; ++i)
      pivot = bound - diagonal[i] - beside[i - 1] / pivot * beside[i - 1];
    return pivot > 0;
  }

  /// By bisection, from the largest diagonal entry up to Gershgorin's bound.
  [[nodiscard]] double top_eigenvalue() const {
    double low = std::ranges::max(diagonal);
    double high = low + 2 * std::ranges::max(beside);
    for (int round = 0; round < 64; ++round) {
      const double middle = low + (high - low) / 2;
      (below(middle) ? high : low) = middle;
    }
    return high;
  }
};

template <class Multiply>
double top_eigenvalue_of(Vectors& vectors, const Multiply& multiply) {
  Vec next = vectors.make();
  vectors.randomize(next);
  Vec current = vectors.copy_of(next);
  Vec previous = vectors.make();
  Tridiagonal projected;
  double beta = vectors.norm(next);
  for (int step = lanczos_steps(vectors.facts().size); step > 0; --step) {
    std::swap(previous, current);
    vectors.combine(current, {{1 / beta, next}});
    multiply(next, current);
    const double alpha = vectors.dot(current, next);
    vectors.combine(
        next, {{1, next}, {-alpha, current}, {projected.beside.empty() ? 0 : -beta, previous}});
    beta = vectors.norm(next);
    if (!std::isfinite(beta)) return INFINITY;
    projected.diagonal.push_back(alpha);
    projected.beside.push_back(beta);
    if (beta <= 1e-14 * std::abs(projected.diagonal.front()))
      break;  // The Krylov space is exhausted.
  }
  return projected.top_eigenvalue();
}

/// Products with the Hessian, as differences of gradients near x.
class Differences {
 public:
  Differences(Vectors& vectors, Vec x)
      : vectors_(vectors), x_(x), at_x_(vectors.make()), near_(vectors.make()) {
    vectors.gradient(at_x_, x);
  }

  void multiply(Vec out, Vec v) {
    if (radius_ == 0) choose_radius(out, v);
    difference(out, v, radius_);
    vectors_.combine(out, {{1 / radius_, out}});
  }

  /// A quadratic's gradient is straight along a line, in both directions and however far out.
  bool is_quadratic() {
    const Vec v = vectors_.make();
    const Vec whole = vectors_.make();
    const Vec part = vectors_.make();
    vectors_.randomize(v);
    vectors_.combine(v, {{1 / vectors_.norm(v), v}});
    if (radius_ == 0) choose_radius(whole, v);
    for (int rung = 0; rung < kRungs; ++rung) {
      const double radius = radius_ * std::pow(30, rung);
      difference(whole, v, radius);
      difference(part, v, -kPart * radius);
      vectors_.combine(part, {{1, part}, {kPart, whole}});
      const double bend = vectors_.norm(part);
      if (!std::isfinite(bend) || bend > kBent * vectors_.norm(whole)) return false;
    }
    return true;
  }

 private:
  void difference(Vec out, Vec v, double radius) {
    vectors_.combine(near_, {{1, x_}, {radius, v}});
    vectors_.gradient(out, near_);
    vectors_.combine(out, {{1, out, at_x_}});
  }

  /// A difference must stand clear of the gradient's rounding, which near a solution of 0 has
  /// nothing to do with the size of x or of the gradient. Rounding bends a straight line less as it
  /// grows, and curvature more.
  void choose_radius(Vec whole, Vec v) {
    const Vec part = vectors_.make();
    const double size = vectors_.norm(x_);
    const double slope = vectors_.norm(at_x_);
    double radius = radius_ = 1e-2 * (size > 0 ? size : 1);
    double least_bend = INFINITY;
    for (int tries = 0; tries < kMostRadii && std::isfinite(radius); ++tries) {
      difference(whole, v, radius);
      const double change = vectors_.norm(whole);
      if (change == 0 || change < 1e-2 * slope) {
        if (change > 0 && std::isinf(least_bend)) radius_ = radius;
        radius *= change == 0 ? 1e8 : 30;
        continue;
      }
      difference(part, v, kPart * radius);
      vectors_.combine(part, {{1, part}, {-kPart, whole}});
      const double bend = vectors_.norm(part) / change;
      if (!(bend < least_bend / 2)) break;
      radius_ = radius;
      least_bend = bend;
      if (bend < kStraight) break;
      radius *= 1000;
    }
  }

  Vectors& vectors_;
  Vec x_;
  Vec at_x_;
  Vec near_;
  double radius_ = 0;
};

}  // namespace

/// After j steps from a random start, Lanczos falls short by a fraction e with probability at
/// most 1.648 sqrt(dimension) exp(-sqrt(e) (2j - 1)) (Kuczynski and Wozniakowski, 1992).
int lanczos_steps(std::size_t dimension) {
  const double exponent = std::log(1.648 * std::sqrt(static_cast<double>(dimension)) / 1e-9);
  return static_cast<int>(std::ceil((exponent / std::sqrt(1 - 1 / kSmoothnessMargin) + 1) / 2));
}

double top_eigenvalue(const Gradient& multiply, std::size_t dimension) {
  FunctionObjective matrix(FunctionObjective::without_values(multiply));
  HostVectors vectors(matrix, {}, dimension);
  return top_eigenvalue_of(vectors, [&](Vec out, Vec v) { vectors.gradient(out, v); });
}

double lanczos_bound(const Gradient& gradient, std::span<const double> x) {
  if (x.empty()) fail("the point has no entries; give one of the problem's size");
  FunctionObjective objective(FunctionObjective::without_values(gradient));
  HostVectors vectors(objective, {}, x.size());
  return lanczos_bound(vectors, vectors.holding(x));
}

double lanczos_bound(Vectors& vectors, Vec x) {
  Differences hessian(vectors, x);
  const double top = top_eigenvalue_of(vectors, [&](Vec out, Vec v) { hessian.multiply(out, v); });
  if (!std::isfinite(top))
    fail("the gradient is not finite near this point; check it, or try another");
  if (!(top > 0))
    fail(
        "the gradient shows no positive curvature near this point; use the method adaptive, which "
        "needs no L");
  if (!hessian.is_quadratic())
    fail(
        "the function is not quadratic, so its curvature here is no bound elsewhere; work out L, "
        "or use a method that needs none");
  return kSmoothnessMargin * top;
}

}  // namespace longsteps
