#pragma once

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// Makes the data's columns those of the problem, in place, and settles its storage. To
/// `standardize` is to give each column a mean square of 1, after centring it if `centre`.
Scaling prepare_columns(Dataset& data, bool standardize, bool centre, bool intercept);

}  // namespace longsteps
