#pragma once

// Several steps in one sweep over a matrix. A step with no inner product need not wait for the rest
// of the vector, so each part of the matrix is read from memory once for all of them. This is the
// matrix powers kernel of Demmel, Hoemmen, Mohiyuddin and Yelick (2008).

#include <array>

#include "longsteps/core/team.hpp"
#include "longsteps/sparse/sliced_matrix.hpp"

namespace longsteps {

/// Neither the threads nor the depth changes a result. Any call may run on several threads at once.
class Sweeper {
 public:
  /// A depth of 0 stands for as many steps as fit in the cache.
  Sweeper(SlicedMatrix matrix, std::size_t bandwidth, std::size_t threads, std::size_t depth);

  [[nodiscard]] const SlicedMatrix& matrix() const { return matrix_; }
  /// How many steps fit in the cache. It depends on the matrix alone.
  [[nodiscard]] std::size_t cached_depth() const;

  /// One product. Returns the kernel's sum.
  double multiply(const kernels::SparsePass& pass) const;

  /// Takes the steps x <- x - t (A x - b) from points[0], to and fro between the two points. With
  /// `from_zero`, the first is taken from x = 0, whatever points[0] holds.
  void descend(std::array<double*, 2> points, const double* b, std::span<const double> steps,
               bool from_zero = false) const;

 private:
  struct Sweep;
  void take(const Sweep& sweep, std::size_t step, std::size_t first, std::size_t last) const;
  void take_trapezoid(const Sweep& sweep, std::size_t first, std::size_t last) const;
  [[nodiscard]] std::size_t boundary(std::size_t part, std::size_t parts) const;

  SlicedMatrix matrix_;
  kernels::SlicedView view_ = matrix_.view();
  std::size_t lag_;  // Of each step behind the one before, in rows: the bandwidth, in whole slices.
  mutable Team team_;
  std::size_t depth_;
};

}  // namespace longsteps
