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

/// Internal. Covers Lanczos's shortfall, and keeps the top eigenvector of a least-squares problem
/// from being the schedule's worst case.
inline constexpr double kSmoothnessMargin = 1.01;

/// Internal: how many products `top_eigenvalue` takes.
int lanczos_steps(std::size_t dimension);

/// Internal. `multiply` applies a positive semidefinite matrix. Infinite if a product overflows.
double top_eigenvalue(const Gradient& multiply, std::size_t dimension);

}  // namespace longsteps
