#pragma once

#include <limits>

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// RunOptions::noise for our own objectives, with `gradient_scale` as the scale. On real data with
/// a valid L, rounding reaches about a thousandth of it.
inline constexpr double kOwnGradientNoise = 1000 * std::numeric_limits<double>::epsilon();

/// 1.01 times the model's smoothness constant. From Lanczos it is at most that, and it falls below
/// the constant itself with probability under 1e-9. Throws Error if it is zero or overflows.
Smoothness find_smoothness(const Dataset& data, const Model& model, int threads);

/// The mean of |a_i| |b_i|, which sets the size of the rounding errors in a gradient.
double gradient_scale(const Dataset& data);

}  // namespace longsteps
