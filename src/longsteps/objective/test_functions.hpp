#pragma once

#include <memory>

#include "longsteps/objective/objective.hpp"

namespace longsteps {

/// Entry j of `count` that are log-spaced from 1 down to `last`.
double log_spaced(std::size_t j, std::size_t count, double last);

/// sum lambda_j x_j^2 / 2, with lambda log-spaced from 1 down to 1/kappa.
std::unique_ptr<Objective> make_quadratic(std::size_t dim, double kappa);

/// sum phi(x_j), where phi(t) is t^2 / 2 up to |t| = eta, and then linear.
std::unique_ptr<Objective> make_huber(double eta);

}  // namespace longsteps
