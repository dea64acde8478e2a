#include "longsteps/proof/stepwise_bound.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/interval.hpp"

namespace longsteps {

std::optional<double> stepwise_bound(const Setting& setting) {
  if (!setting.coefficients.empty()) return std::nullopt;
  const Precision precision(128);
  const Interval q = reciprocal_or_zero(setting.assumes.kappa);
  const CriterionInfo& criterion = info(setting.criterion);
  Interval bound = share_on_square(criterion.final) / share_on_square(criterion.initial);
  for (const double h : setting.steps) {
    const Interval growth = std::max(abs(1 - Interval(h)).upper(), abs(1 - q * h).upper());
    bound = bound * growth * growth;
  }
  return std::isfinite(bound.upper()) ? std::optional(bound.upper()) : std::nullopt;
}

}  // namespace longsteps
