#pragma once

#include <cstddef>
#include <span>

#include "longsteps/objective/objective.hpp"

namespace longsteps {

/// An L for your own function, from about 130 gradients near x. For a quadratic, such as least
/// squares with any linear operator, it is at most 1.01 times the true constant, and falls below
/// that constant with probability under 1e-9. For any other function it only estimates the
/// curvature at x. Throws Error if the gradient does not change there, or is not finite.
double lanczos_bound(const Gradient& gradient, std::span<const double> x);

}  // namespace longsteps
