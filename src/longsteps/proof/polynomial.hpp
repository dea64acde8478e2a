#pragma once

// On a quadratic, a fixed method multiplies the error along a curvature t by a polynomial P(t). So
// each worst case is the maximum of share * t^power * P(t)^2 for t from 1 / kappa, or 0, to 1.

#include <functional>

#include "longsteps/proof/certificate.hpp"

namespace longsteps {

struct PolynomialBound {
  double upper = 0;  ///< Proved; infinite if it is beyond the range of a double.
  double lower = 0;  ///< Proved to be attained by t x^2 / 2, at this t:
  double curvature = 1;
};

struct Weight {
  double share;
  int power;
};
Weight weight_of(Criterion criterion);

/// The setting must have no fault.
/// If `stop` ever says so, only the lower bound is known.
PolynomialBound bound_polynomial(const Setting& setting, const std::function<bool()>& stop = {});
PolynomialBound bound_expansion(const Setting& setting);  ///< For coefficients.

/// share * t^power * P(t)^2, with no proof.
double weighted_square(const Setting& setting, double t);

/// value * 2^exponent as a double, rounded outwards where it leaves the normal range.
double scaled_outwards(long double value, long exponent, bool up);

}  // namespace longsteps
