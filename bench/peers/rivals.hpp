#pragma once

#include <functional>
#include <span>

#include "longsteps/linear/linear_model.hpp"

// The mean logistic gradient as others would write it. Each works on one thread.
namespace longsteps::bench {

using GradientCall = std::function<void(std::span<const double> w, std::span<double> g)>;

/// Two dgemv calls on dense data, with a loop over std::exp or Eigen's vector exp between them.
GradientCall two_dgemv(const Dataset& data, bool vector_exp);

/// Eigen's two products with a row-major sparse matrix, and its vector exp.
GradientCall eigen_sparse(const Dataset& data);

/// No gradient: it only sums the dense matrix, which no gradient can beat.
GradientCall plain_read(const Dataset& data);

}  // namespace longsteps::bench
