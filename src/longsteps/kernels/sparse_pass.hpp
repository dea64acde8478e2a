#pragma once

// The product of a sparse matrix with a vector, fused with what a method does with it.

#include <cstdint>
#include <span>

namespace longsteps::kernels {

/// Rows are stored in slices of this many.
inline constexpr std::size_t kSlice = 8;

/// Consecutive slices that are stored alike. In a regular run every row has its entries at the same
/// offsets from the diagonal, so x is loaded with no gather. Other runs are compressed rows.
struct SliceRun {
  std::size_t first_row;
  std::size_t first_value;
  std::size_t
      first_index;  ///< Among the offsets if it is regular, and otherwise among the columns.
  std::size_t first_length;
  std::size_t diagonals;  ///< 0 unless it is regular.
};

struct SlicedView {
  std::span<const SliceRun> runs;  ///< The last one only marks the end.
  const double* values;            ///< Regular: for each slice, for each offset, eight rows.
  const std::int32_t* offsets;
  const std::uint32_t* columns;
  const std::uint32_t* ends;  ///< Of each compressed row, counted from the start of its run.
  double unit;                ///< The multiple of the identity that is not stored.
};

enum class Product {
  plain,     ///< out = A x, with the sum of x_i out_i
  gradient,  ///< out = A x - b
  step,      ///< out = x - t (A x - b)
};

struct SparsePass {
  Product kind;
  const double* x;
  const double* b;
  double* out;  ///< It is neither x nor b.
  double t = 0;
};

/// For the rows from `first`, which starts a slice, up to `last`, which ends one or the matrix. A
/// row's result does not depend on that range.
double sparse_pass(const SlicedView& matrix, const SparsePass& pass, std::size_t first,
                   std::size_t last);

}  // namespace longsteps::kernels
