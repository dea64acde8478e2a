#pragma once

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// The spread of each column about its mean, or without `centre` about 0.
Scaling standard_scaling(const Matrix& matrix, bool centre);

/// Makes the data's columns those of the problem, in place, and settles its storage. To
/// `standardize` is to give each column a mean square of 1, after centring it if `centre` and
/// `intercept`.
Scaling prepare_columns(Dataset& data, bool standardize, bool centre, bool intercept);

}  // namespace longsteps
