#pragma once

// The fused pass of a linear model: each row is read from memory once, for its margin and for its
// share of the gradient.

#include <cstddef>
#include <cstdint>

#include "longsteps/core/loss.hpp"

namespace longsteps::kernels {

/// Dense values, weights and gradients are accessed in whole vectors, so each needs this many
/// doubles after its end. Those after the values must be finite, and those after the weights zero.
inline constexpr std::size_t kSlack = 8;

/// Dense rows if `starts` is null. Otherwise compressed rows, with either `narrow` or `wide`
/// indices, and with no `values` if all are 1. The first index is read even if there is none.
struct MatrixView {
  std::size_t cols = 0;
  const double* values = nullptr;
  const std::uint64_t* starts = nullptr;
  const std::uint16_t* narrow = nullptr;
  const std::uint32_t* wide = nullptr;
};

struct LinearPass {
  MatrixView matrix;
  const double* targets = nullptr;
  const double* weights = nullptr;
  Loss loss = Loss::quadratic;
  double eta = 1;
  bool with_value = false;
};

/// Adds the gradients of rows [begin, end) to `gradient`. Returns the sum of their losses if
/// `with_value`, and otherwise 0.
double linear_pass(const LinearPass& pass, std::size_t begin, std::size_t end, double* gradient);

}  // namespace longsteps::kernels
