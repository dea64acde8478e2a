#pragma once

// The optimal steps for quadratics: the reciprocals of the roots of a Chebyshev polynomial (Young
// 1953), in an order that survives rounding (Lebedev and Finogenov 1971; Samarskii).

#include <cmath>

#include "longsteps/schedule/blueprint.hpp"

namespace longsteps {

/// Entry i, from 0, of Samarskii's order of 1..n. It costs log n.
constexpr std::uint64_t stable_order(std::uint64_t n, std::uint64_t i) {
  if (n % 2 == 1 && i == n - 1) return (n + 1) / 2;
  const std::uint64_t j = stable_order(n / 2, i / 2);
  return i % 2 == 0 ? j : n + 1 - j;
}

std::vector<Guarantee> chebyshev_guarantees(Criterion own, std::uint64_t n,
                                            std::optional<double> kappa);
/// The fewest steps of chebyshev-dist that cut every residual by this factor, and at least one.
std::uint64_t chebyshev_length(double kappa, double fall);
/// Empty unless rounding in double precision may spoil a pass of this length.
std::string chebyshev_caution(std::uint64_t n, std::optional<double> kappa);

namespace families {

template <class T, Criterion own>
Blueprint<T> chebyshev(const Parameters<T>& parameters) {
  using std::atan;
  using std::sin;
  const std::uint64_t n = parameters.n;
  const auto count = static_cast<double>(n);
  const T quarter_pi = atan(T(1));
  const auto step =
      [=, convexity = Convexity<T>::of(parameters.kappa.value_or(T(1)))](std::uint64_t i) -> T {
    const auto j = static_cast<double>(stable_order(n, i));
    if constexpr (own == Criterion::gap) {
      const T root = sin(quarter_pi * (4 * j) / (2 * count + 1));
      return 1 / (root * root);
    } else if constexpr (own == Criterion::grad_dist) {
      const T a = quarter_pi / (count + 1);
      return (1 - sin(a) * sin(a)) / (sin(a * (2 * j)) * sin(a * (2 * j + 2)));
    } else {
      const T root = sin(quarter_pi * (2 * j - 1) / count);
      return 1 / (convexity.q + convexity.r * root * root);
    }
  };
  const std::optional<double> kappa =
      parameters.kappa ? std::optional(static_cast<double>(*parameters.kappa)) : std::nullopt;
  Blueprint<T> blueprint =
      safe_only_at_end(from_formula<T>(n, step), chebyshev_guarantees(own, n, kappa));
  blueprint.caution = chebyshev_caution(n, own == Criterion::dist ? kappa : std::nullopt);
  return blueprint;
}

}  // namespace families
}  // namespace longsteps
