#pragma once

#include <span>
#include <vector>

#include "longsteps/linear/matrix.hpp"

namespace longsteps {

/// The mean over rows of weight_i a_i a_i', in the lower triangle of a column-major square. With
/// no weights, each is 1.
std::vector<double> mean_gram(const Matrix& matrix, std::span<const double> weights = {});

/// Its time, in floating-point operations of BLAS.
double gram_cost(const Matrix& matrix);

}  // namespace longsteps
