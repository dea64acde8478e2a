#pragma once

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// Normal features whose scales fall from 1 to 0.1, with labels drawn from a logistic model.
Dataset synthetic_classes(std::size_t rows, std::size_t dim, std::uint64_t seed);

}  // namespace longsteps
