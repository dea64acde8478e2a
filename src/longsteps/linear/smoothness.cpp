#include "longsteps/linear/smoothness.hpp"

#include <lapacke.h>

#include <limits>

#include "longsteps/core/blas.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/linear/gram.hpp"
#include "longsteps/vectors/lanczos.hpp"

namespace longsteps {
namespace {

double top_eigenvalue_of_gram(const Matrix& matrix) {
  std::vector<double> gram = mean_gram(matrix);
  std::vector<double> eigenvalues(matrix.cols());
  const auto order = static_cast<int>(matrix.cols());
  const int failure =
      LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', order, gram.data(), order, eigenvalues.data());
  return failure != 0 ? std::numeric_limits<double>::infinity() : eigenvalues.back();
}

double top_eigenvalue_by_lanczos(const Matrix& matrix, int threads) {
  RowSums sums(matrix, threads);
  const std::vector<double> zero_targets(matrix.rows());
  // With targets of zero, the least-squares gradient is the product with A'A / rows.
  return top_eigenvalue(
      [&](auto v, auto product) { sums.mean({}, zero_targets, v, product, false); }, matrix.cols());
}

bool gram_is_cheaper(const Matrix& matrix) {
  const auto rows = static_cast<double>(matrix.rows());
  const auto cols = static_cast<double>(matrix.cols());
  const double gram_cost = rows * cols * (8 + cols / 2) + 3 * cols * cols * cols;
  return cols <= 32 ||
         gram_cost < lanczos_steps(matrix.cols()) * static_cast<double>(pass_cost(matrix)) / 2;
}

}  // namespace

Smoothness find_smoothness(const Dataset& data, const Model& model, int threads) {
  const BlasThreads one(1);
  const bool direct = gram_is_cheaper(data.features);
  const double top = direct ? top_eigenvalue_of_gram(data.features)
                            : top_eigenvalue_by_lanczos(data.features, threads);
  const double L = kSmoothnessMargin * (info(model.loss).max_curvature * top + model.l2);
  if (!std::isfinite(L))
    fail("the features are too large to square in double precision; add `standardize`");
  if (L < 1e-290) {
    throw Error(
        "every feature is zero or too small to square, so there is nothing to fit; check the "
        "columns" +
        with_fields(data.scales.empty() ? ", or add `standardize`" : ""));
  }
  return {L, direct ? "eigenvalue" : "lanczos"};
}

double gradient_scale(const Dataset& data) {
  double total = 0;
  for (std::size_t i = 0; i < data.features.rows(); ++i) {
    double squares = 0;
    data.features.for_each(i, [&](std::size_t, double a) { squares += a * a; });
    total += std::sqrt(squares) * std::abs(data.targets[i]);
  }
  return total / static_cast<double>(data.features.rows());
}

}  // namespace longsteps
