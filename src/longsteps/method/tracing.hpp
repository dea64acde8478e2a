#pragma once

#include <vector>

#include "longsteps/method/plan.hpp"

namespace longsteps {

/// Row i has the c_ij of x_i = x_0 - sum_j c_ij g_j / L, for i = 0..N. The method is linear in the
/// gradients, so running it on coordinate vectors gives them.
std::vector<std::vector<double>> coefficients_of(const Plan& plan);

}  // namespace longsteps
