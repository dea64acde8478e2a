#include "longsteps/proof/witness.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/interval.hpp"
#include "longsteps/proof/oracle_calls.hpp"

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

std::vector<double> rounded(const Vector& vector) {
  std::vector<double> doubles(vector.size());
  std::ranges::transform(vector, doubles.begin(), &Interval::nearest);
  return doubles;
}

Coordinates rounded(const std::vector<Vector>& vectors) {
  Coordinates doubles;
  for (const Vector& vector : vectors) doubles.push_back(rounded(vector));
  return doubles;
}

struct Trajectory {
  const Setting& setting;
  std::vector<Vector> x;
  std::vector<Vector> g{};
  Vector f{};
  std::vector<Vector> extras{};
  std::vector<Vector> z{};  // The points that the prox returns, and r there.
  Vector r{};
  Interval first_r{};

  /// From those vectors of its directions that are known.
  [[nodiscard]] Vector point(const OracleCall& call) const {
    Vector next = x[call.from];
    for (const auto& [j, weight] : call.moves) {
      subtract(next, weight, g[j]);
      if (j < extras.size()) subtract(next, weight, extras[j]);
    }
    return next;
  }

  void add_point(const OracleCall& call) {
    if (!call.moves.empty()) (call.kind == OracleCall::Kind::prox ? z : x).push_back(point(call));
  }

  [[nodiscard]] Interval measure(Measure which, std::size_t i) const {
    Vector mapping = g[i];
    if (setting.measures_mapping()) subtract(mapping, -1, extras[i]);
    return pick(which, f[i] + (i > 0 && !r.empty() ? r[i - 1] : first_r), inner(mapping, mapping),
                inner(x[i], x[i]));
  }

  [[nodiscard]] std::optional<Witness> witness() const {
    const Interval initial = measure(info(setting.criterion).initial, 0);
    if (!initial.is_positive()) return std::nullopt;
    const Interval ratio = measure(info(setting.criterion).final, x.size() - 1) / initial;
    return Witness{std::max(0.0, ratio.lower()),
                   rounded(x),
                   rounded(g),
                   rounded(f),
                   {rounded(extras), rounded(r), rounded(z), first_r.nearest()}};
  }
};

/// Whether v_i - v_j - <p_j, z_i - z_j> >= 0 for every pair, with a minimiser where all three are
/// 0.
bool is_convex(const std::vector<Vector>& z, const std::vector<Vector>& p, const Vector& v) {
  for (std::size_t j = 0; j < v.size(); ++j) {
    const Interval to_star = inner(p[j], z[j]) - v[j];
    if (!v[j].is_nonnegative() || !to_star.is_nonnegative()) return false;
    for (std::size_t i = 0; i < v.size(); ++i) {
      if (i != j && !(v[i] + to_star - inner(p[j], z[i])).is_nonnegative()) return false;
    }
  }
  return true;
}

bool errors_are_allowed(const Trajectory& run) {
  const Interval eps = run.setting.assumes.gradient_error;
  for (std::size_t j = 0; j < run.extras.size(); ++j) {
    if (!(eps * eps * inner(run.g[j], run.g[j]) - inner(run.extras[j], run.extras[j]))
             .is_nonnegative())
      return false;
  }
  return true;
}

bool all_sized(const Coordinates& vectors, std::size_t count, std::size_t dimension) {
  return vectors.size() == count &&
         std::ranges::all_of(vectors, [&](const auto& one) { return one.size() == dimension; });
}

/// The slope at x of kink |x| after a prox of step t, where `before` is x + t * slope.
std::optional<Interval> soft_threshold_slope(const Interval& before, double t, double kink) {
  const Interval beyond = abs(before) - Interval(t) * kink;
  if (kink == 0) return Interval();
  if (beyond.is_positive()) return Interval(before.is_positive() ? kink : -kink);
  return beyond.is_negative() ? std::optional(before / t) : std::nullopt;
}

}  // namespace

std::optional<Witness> check_witness(const Setting& setting, const std::vector<double>& start,
                                     const Coordinates& gradients,
                                     const std::vector<double>& values,
                                     const WitnessExtras& extras) {
  const std::size_t count = setting.size() + 1;
  if (!fault_in(setting).empty() || !all_sized(gradients, count, start.size()) ||
      values.size() != count || !all_sized(extras.vectors, setting.extras(), start.size()) ||
      extras.prox_values.size() != (setting.assumes.prox ? setting.extras() : 0))
    return std::nullopt;
  const Precision precision(128);
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  Trajectory run{setting, {{start.begin(), start.end()}}};
  run.f.assign(values.begin(), values.end());
  run.r.assign(extras.prox_values.begin(), extras.prox_values.end());
  for (const std::vector<double>& gradient : gradients)
    run.g.emplace_back(gradient.begin(), gradient.end());
  for (const std::vector<double>& extra : extras.vectors)
    run.extras.emplace_back(extra.begin(), extra.end());
  for (const OracleCall& call : oracle_calls(setting)) run.add_point(call);
  if (!(setting.assumes.prox ? is_convex(run.z, run.extras, run.r) : errors_are_allowed(run)))
    return std::nullopt;

  if (setting.counts_first_r()) {  // r(x_0) must lie above every tangent.
    run.first_r = extras.first_r;
    for (std::size_t j = 0; j < run.r.size(); ++j) {
      const Interval tangent =
          run.r[j] + inner(run.extras[j], run.x[0]) - inner(run.extras[j], run.z[j]);
      if (!run.first_r.is_nonnegative() || !(run.first_r - tangent).is_nonnegative())
        return std::nullopt;
    }
  }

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
  return is_convex(z, p, v) ? run.witness() : std::nullopt;
}

std::optional<Witness> witness_from(const Setting& setting, const TestFunction& function) {
  if (!(function.weight >= 0 && function.weight <= 1 && function.eta > 0 && function.kink >= 0 &&
        std::abs(function.error) <= 1) ||
      !fault_in(setting).empty())
    return std::nullopt;
  // Each step widens the intervals by its own size and a little more.
  const Precision precision(256 + 16 * static_cast<long>(setting.size()));
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  const Interval bend = (1 - q) * function.weight;
  Trajectory run{setting, {{1}}};
  if (setting.counts_first_r()) run.first_r = function.kink;
  for (const OracleCall& call : oracle_calls(setting)) {
    if (call.kind == OracleCall::Kind::prox) {
      const auto slope =
          soft_threshold_slope(run.point(call)[0], call.moves.back().weight, function.kink);
      if (!slope) return std::nullopt;
      run.extras.push_back({*slope});
      run.r.push_back(function.kink * abs(run.point(call)[0]));
    } else if (call.kind == OracleCall::Kind::error) {
      run.extras.push_back({run.g.back()[0] * function.error * setting.assumes.gradient_error});
    }
    run.add_point(call);
    if (call.kind != OracleCall::Kind::gradient) continue;
    const Interval& x = run.x.back()[0];
    const bool inside = std::isinf(function.eta) || (function.eta - abs(x)).is_nonnegative();
    if (!inside && !(abs(x) - function.eta).is_nonnegative()) return std::nullopt;
    const Interval slope = inside ? x : Interval(x.is_positive() ? function.eta : -function.eta);
    run.g.push_back({q * x + bend * slope});
    run.f.push_back(q * x * x / 2 + bend * slope * (x - slope / 2));
  }
  return run.witness();
}

}  // namespace longsteps
