#include "longsteps/linear/smoothness.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <limits>

#include "longsteps/core/blas.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/random.hpp"
#include "longsteps/linear/gram.hpp"

namespace longsteps {
namespace {

/// Covers Lanczos's shortfall, and keeps the top eigenvector of a least-squares problem from
/// being the schedule's worst case.
constexpr double kMargin = 1.01;
constexpr double kOverflow = std::numeric_limits<double>::infinity();

/// After j steps from a random start, Lanczos falls short by a fraction e with probability at
/// most 1.648 sqrt(cols) exp(-sqrt(e) (2j - 1)) (Kuczynski and Wozniakowski, 1992).
int lanczos_steps(std::size_t cols) {
  const double exponent = std::log(1.648 * std::sqrt(static_cast<double>(cols)) / 1e-9);
  return static_cast<int>(std::ceil((exponent / std::sqrt(1 - 1 / kMargin) + 1) / 2));
}

double top_eigenvalue_of_gram(const Matrix& matrix) {
  std::vector<double> gram = mean_gram(matrix);
  std::vector<double> eigenvalues(matrix.cols());
  const auto order = static_cast<int>(matrix.cols());
  const int failure =
      LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', order, gram.data(), order, eigenvalues.data());
  return failure != 0 ? kOverflow : eigenvalues.back();
}

double top_eigenvalue_by_lanczos(const Matrix& matrix, int threads) {
  const auto cols = static_cast<int>(matrix.cols());
  RowSums sums(matrix, threads);
  const std::vector<double> zero_targets(matrix.rows());
  std::vector<double> previous(matrix.cols());
  std::vector<double> current(matrix.cols());
  std::vector<double> next(matrix.cols());
  Random random(1);
  for (double& entry : next) entry = random.normal();
  std::vector<double> diagonal;
  std::vector<double> beside;
  double beta = cblas_dnrm2(cols, next.data(), 1);
  for (int step = lanczos_steps(matrix.cols()); step > 0; --step) {
    previous.swap(current);
    current.swap(next);
    cblas_dscal(cols, 1 / beta, current.data(), 1);
    // With targets of zero, the least-squares gradient is the product with A'A / rows.
    sums.mean({}, zero_targets, current, next, false);
    const double alpha = cblas_ddot(cols, current.data(), 1, next.data(), 1);
    cblas_daxpy(cols, -alpha, current.data(), 1, next.data(), 1);
    cblas_daxpy(cols, -beta, previous.data(), 1, next.data(), 1);
    beta = cblas_dnrm2(cols, next.data(), 1);
    if (!std::isfinite(beta)) return kOverflow;
    diagonal.push_back(alpha);
    beside.push_back(beta);
    if (beta <= 1e-14 * diagonal.front()) break;  // The Krylov space is exhausted.
  }
  const int failure =
      LAPACKE_dsterf(static_cast<int>(diagonal.size()), diagonal.data(), beside.data());
  return failure != 0 ? kOverflow : diagonal.back();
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
  const double L = kMargin * (info(model.loss).max_curvature * top + model.l2);
  if (!std::isfinite(L))
    fail("the features are too large to square in double precision; add `standardize`");
  if (L < 1e-290) {
    fail(
        "every feature is zero or too small to square, so there is nothing to fit; check the "
        "columns{}",
        data.standardized ? "" : ", or add `standardize`");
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
