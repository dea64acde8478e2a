#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "longsteps/core/error.hpp"
#include "longsteps/core/guarantee.hpp"

namespace longsteps {

/// A quantity at one point: f - f*, |g|^2 or |x - x*|^2.
enum class Measure { gap, gradient, distance };

/// Every criterion reads: `final` at x_N <= factor * L^power_of_L * `initial` at x_0.
struct CriterionInfo {
  Criterion criterion;
  std::string_view name;
  Measure final;
  Measure initial;
  int power_of_L;
  std::string_view statement;
  std::string_view
      with_prox;  ///< F = f + r, and G is the gradient mapping L (x - prox(x - g / L)).
};

inline constexpr std::array<CriterionInfo, 5> kCriteria{{
    {Criterion::gap, "gap", Measure::gap, Measure::distance, 1,
     "f(x_N) - f* <= factor * L * |x_0 - x*|^2", "F(x_N) - F* <= factor * L * |x_0 - x*|^2"},
    {Criterion::grad, "grad", Measure::gradient, Measure::gap, 1,
     "|g_N|^2 <= factor * L * (f(x_0) - f*)", "|G_N|^2 <= factor * L * (F(x_0) - F*)"},
    {Criterion::grad_dist, "grad-dist", Measure::gradient, Measure::distance, 2,
     "|g_N|^2 <= factor * L^2 * |x_0 - x*|^2", "|G_N|^2 <= factor * L^2 * |x_0 - x*|^2"},
    {Criterion::dist, "dist", Measure::distance, Measure::distance, 0,
     "|x_N - x*|^2 <= factor * |x_0 - x*|^2", "|x_N - x*|^2 <= factor * |x_0 - x*|^2"},
    {Criterion::gap_ratio, "gap-ratio", Measure::gap, Measure::gap, 0,
     "f(x_N) - f* <= factor * (f(x_0) - f*)", "F(x_N) - F* <= factor * (F(x_0) - F*)"},
}};

constexpr const CriterionInfo& info(Criterion criterion) {
  return kCriteria[static_cast<std::size_t>(criterion)];
}

/// A contraction compares a quantity with itself, so it needs kappa and multiplies over passes.
constexpr bool is_contraction(Criterion criterion) {
  return info(criterion).final == info(criterion).initial;
}

/// The measure on f = x^2 / 2, as a multiple of x^2.
constexpr double share_on_square(Measure measure) { return measure == Measure::gap ? 0.5 : 1; }

template <class T>
T pick(Measure measure, const T& gap, const T& gradient, const T& distance) {
  if (measure == Measure::gap) return gap;
  return measure == Measure::gradient ? gradient : distance;
}

constexpr bool starts_from_gap(Criterion criterion) {
  return info(criterion).initial == Measure::gap;
}

/// Throws unless the assumptions are in range, and the criterion means something under them.
void check_assumptions(Criterion criterion, const Assumptions& assumptions);

/// The problems that are meant, when some are `given` for steps that were `made_for` others. What
/// makes a problem harder carries over. A kappa makes it easier, and carries over only if the
/// criterion needs one; being quadratic never does. `notes` gets a line for whatever is left
/// behind.
Assumptions inherit(Assumptions given, const Assumptions& made_for, Criterion criterion,
                    std::vector<Message>& notes);

/// Moves the guarantee for `criterion`, if there is one, to the front.
void put_first(std::vector<Guarantee>& guarantees, Criterion criterion);

}  // namespace longsteps
