#pragma once

#include "longsteps/objective/lanczos.hpp"
#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// Covers Lanczos's shortfall, and keeps the top eigenvector of a least-squares problem from being
/// the schedule's worst case.
inline constexpr double kSmoothnessMargin = 1.01;

/// How many products `top_eigenvalue` takes.
int lanczos_steps(std::size_t dimension);

/// `multiply` applies a positive semidefinite matrix. Infinite if a product overflows.
double top_eigenvalue(const Gradient& multiply, std::size_t dimension);

/// The public `lanczos_bound`, on any back end.
double lanczos_bound(Vectors& vectors, Vec x);

}  // namespace longsteps
