#pragma once

// A x = b as a problem for `run` and `bench`.

#include "longsteps/compare/compare.hpp"
#include "longsteps/sparse/survey.hpp"
#include "longsteps/sparse/system.hpp"

namespace longsteps {

struct LinearSystem {
  std::string_view name;  ///< "matrix" or "diffusion".
  Csr<std::int32_t> matrix;
  std::vector<double> b{};

  /// Rows count from 1 in its messages, as they do in a file.
  [[nodiscard]] System prepared(int threads, bool jacobi = true) const {
    return System(matrix.view(1), {.jacobi = jacobi, .threads = threads});
  }
  /// Makes b the product of the matrix with seeded random numbers.
  void make_up_b(std::uint64_t seed);
};

/// One implicit step of diffusion, (I + tau D'W D) x = b, on a square grid of about `dim` cells.
/// The weights lie between 0.3 and 1, and tau makes kappa the bound of Gershgorin's discs.
LinearSystem diffusion_system(std::size_t dim, double kappa, std::uint64_t seed);

Problem system_problem(LinearSystem system, int threads);
void set_bounds(Problem& problem, const Bounds& bounds);

/// Gives such a problem the objective x'A x / 2 - b'x, with its bounds, for runs of a given length.
void add_objective(Problem& problem);
Reference solve_for_reference(const Problem& problem);

/// Each method of the request in turn, or the one that the System chooses.
Comparison compare_solves(const Problem& problem, const CompareRequest& request);

}  // namespace longsteps
