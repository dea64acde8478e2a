// Sparse solvers in C++, for systems.py to time through ctypes. Each includes its set-up.

#include <Eigen/CholmodSupport>
#include <Eigen/IterativeLinearSolvers>
#include <string_view>

#include "longsteps/eigen.hpp"

namespace {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Mapped = Eigen::Map<const Sparse>;

template <class Preconditioner>
Eigen::VectorXd by_eigen(const Mapped& matrix, const Eigen::Map<const Eigen::VectorXd>& b,
                         double rtol) {
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper, Preconditioner> cg(matrix);
  return cg.setTolerance(rtol).setMaxIterations(1'000'000).solve(b);
}

}  // namespace

/// `name` is a rival's, or a method of ours.
extern "C" void solve(const char* name, int threads, int rows, const int* starts,
                      const int* columns, const double* values, const double* right, double rtol,
                      double* out) {
  const Mapped matrix(rows, rows, starts[rows], starts, columns, values);
  const Eigen::Map<const Eigen::VectorXd> b(right, rows);
  Eigen::Map<Eigen::VectorXd> x(out, rows);
  const std::string_view method = name;
  if (method == "eigen") {
    x = by_eigen<Eigen::DiagonalPreconditioner<double>>(matrix, b, rtol);
  } else if (method == "eigen-polynomial") {
    x = by_eigen<longsteps::EigenPreconditioner>(matrix, b, rtol);
  } else if (method == "cholmod") {
    x = Eigen::CholmodDecomposition<Eigen::SparseMatrix<double>>(
            Eigen::SparseMatrix<double>(matrix))
            .solve(b);
  } else {
    const auto size = static_cast<std::size_t>(rows);
    const auto entries = static_cast<std::size_t>(starts[rows]);
    const longsteps::System system(
        longsteps::CsrView<int>{{starts, size + 1}, {columns, entries}, {values, entries}},
        {.threads = threads});
    std::ranges::copy(system.solve({right, size}, {.rtol = rtol, .method = name}).x, out);
  }
}
