#include "longsteps/proof/witness.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/interval.hpp"

namespace longsteps {
namespace {

using Vector = std::vector<Interval>;

Interval inner(const Vector& a, const Vector& b) {
  Interval sum;
  Interval product;
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (!a[k].is_zero() && !b[k].is_zero()) sum += product.set_product(a[k], b[k]);
  }
  return sum;
}

void subtract(Vector& from, const Interval& weight, const Vector& what) {
  Interval product;
  for (std::size_t k = 0; k < from.size(); ++k) {
    if (!what[k].is_zero()) from[k] -= product.set_product(weight, what[k]);
  }
}

struct Trajectory {
  std::vector<Vector> x;
  std::vector<Vector> g;
  Vector f;

  void add_next_point(const Setting& setting) {
    const std::size_t i = x.size();
    const bool plain = setting.coefficients.empty();
    Vector next = plain ? x.back() : x.front();
    for (std::size_t j = plain ? i - 1 : 0; j < i; ++j) subtract(next, setting.weight(i, j), g[j]);
    x.push_back(std::move(next));
  }

  [[nodiscard]] Interval measure(Measure which, std::size_t i) const {
    return pick(which, f[i], inner(g[i], g[i]), inner(x[i], x[i]));
  }

  [[nodiscard]] std::optional<Witness> witness(Criterion criterion) const {
    const Interval initial = measure(info(criterion).initial, 0);
    if (!initial.is_positive()) return std::nullopt;
    const auto rounded = [](const Vector& vector) {
      std::vector<double> doubles(vector.size());
      std::ranges::transform(vector, doubles.begin(), &Interval::nearest);
      return doubles;
    };
    Witness result{std::max(0.0, (measure(info(criterion).final, x.size() - 1) / initial).lower()),
                   {},
                   {},
                   rounded(f)};
    for (std::size_t i = 0; i < x.size(); ++i) {
      result.points.push_back(rounded(x[i]));
      result.gradients.push_back(rounded(g[i]));
    }
    return result;
  }
};

bool is_well_formed(const Setting& setting, const std::vector<double>& start,
                    const Vectors& gradients, const std::vector<double>& values) {
  const std::size_t count = setting.size() + 1;
  return fault_in(setting).empty() && gradients.size() == count && values.size() == count &&
         std::ranges::all_of(gradients, [&](const auto& g) { return g.size() == start.size(); });
}

}  // namespace

std::optional<Witness> check_witness(const Setting& setting, const std::vector<double>& start,
                                     const Vectors& gradients, const std::vector<double>& values) {
  if (!is_well_formed(setting, start, gradients, values)) return std::nullopt;
  const Precision precision(128);
  const std::size_t count = setting.size() + 1;
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  Trajectory run{{{start.begin(), start.end()}}, {}, {values.begin(), values.end()}};
  for (const std::vector<double>& gradient : gradients)
    run.g.emplace_back(gradient.begin(), gradient.end());
  while (run.x.size() < count) run.add_next_point(setting);

  // With kappa = 1 the inequalities below only force g = x, and the one function is |x|^2 / 2.
  for (std::size_t i = 0; i < count && setting.assumes.kappa == 1; ++i) {
    if (!(run.f[i] - inner(run.x[i], run.x[i]) / 2).is_zero()) return std::nullopt;
  }

  // With z = x - g, p = g - q x and v = (1 - q) (f - q |x|^2 / 2) - |p|^2 / 2, each inequality is
  // (1 - q) Q_ij = v_i - v_j - <p_j, z_i - z_j>, which needs one inner product a pair.
  std::vector<Vector> z = run.x;
  std::vector<Vector> p = run.g;
  Vector v;
  for (std::size_t i = 0; i < count; ++i) {
    subtract(z[i], 1, run.g[i]);
    subtract(p[i], q, run.x[i]);
    v.push_back((1 - q) * (run.f[i] - q * inner(run.x[i], run.x[i]) / 2) - inner(p[i], p[i]) / 2);
  }
  for (std::size_t j = 0; j < count; ++j) {
    const Interval to_star = inner(p[j], z[j]) - v[j];
    if (!v[j].is_nonnegative() || !to_star.is_nonnegative()) return std::nullopt;
    for (std::size_t i = 0; i < count; ++i) {
      if (i != j && !(v[i] + to_star - inner(p[j], z[i])).is_nonnegative()) return std::nullopt;
    }
  }
  return run.witness(setting.criterion);
}

std::optional<Witness> witness_from(const Setting& setting, const TestFunction& function) {
  if (!(function.weight >= 0 && function.weight <= 1 && function.eta > 0)) return std::nullopt;
  // Each step widens the intervals by its own size and a little more.
  const Precision precision(256 + 16 * static_cast<long>(setting.size()));
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  const Interval bend = (1 - q) * function.weight;
  Trajectory run{{{1}}, {}, {}};
  for (std::size_t i = 0; i <= setting.size(); ++i) {
    if (i > 0) run.add_next_point(setting);
    const Interval& x = run.x[i][0];
    const bool inside = std::isinf(function.eta) || (function.eta - abs(x)).is_nonnegative();
    if (!inside && !(abs(x) - function.eta).is_nonnegative()) return std::nullopt;
    const Interval slope = inside ? x : Interval(x.is_positive() ? function.eta : -function.eta);
    run.g.push_back({q * x + bend * slope});
    run.f.push_back(q * x * x / 2 + bend * slope * (x - slope / 2));
  }
  return run.witness(setting.criterion);
}

}  // namespace longsteps
