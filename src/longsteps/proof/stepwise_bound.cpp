#include "longsteps/proof/stepwise_bound.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/interval.hpp"

namespace longsteps {

std::optional<double> stepwise_bound(const Setting& setting) {
  // A prox or an error keeps the bound on the distance, but not that on the gap.
  const bool by_distance = info(setting.criterion).initial == Measure::distance &&
                           (!setting.assumes.prox || setting.criterion == Criterion::dist);
  if (!setting.coefficients.empty() || (setting.has_extras() && !by_distance)) return std::nullopt;
  const Precision precision(128);
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  const CriterionInfo& criterion = info(setting.criterion);
  Interval bound = share_on_square(criterion.final) / share_on_square(criterion.initial);
  for (const double h : setting.steps) {
    const Interval growth = std::max(abs(1 - Interval(h)).upper(), abs(1 - q * h).upper()) +
                            Interval(setting.assumes.gradient_error) * std::abs(h);
    bound = bound * growth * growth;
  }
  return std::isfinite(bound.upper()) ? std::optional(bound.upper()) : std::nullopt;
}

}  // namespace longsteps
