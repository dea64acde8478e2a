#include "longsteps/linear/newton_system.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <numeric>

#include "longsteps/linear/gram.hpp"

namespace longsteps {
namespace {

constexpr int kMostPlainSteps = 2000;
constexpr int kMostFactoredSteps = 100;
/// BLAS does about this many operations while a product with H does one unit of `pass_cost`.
constexpr double kBlasAdvantage = 24;

double inner(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void NewtonSystem::set(std::span<const double> curvatures, std::span<const double> diagonal) {
  curvatures_ = curvatures;
  diagonal_ = diagonal;
  const auto rows = static_cast<double>(matrix_.rows());
  std::ranges::fill(scale_, 0.0);
  for (std::size_t i = 0; i < matrix_.rows(); ++i) {
    matrix_.for_each(i, [&](std::size_t j, double a) { scale_[j] += curvatures[i] * a * a; });
  }
  for (std::size_t j = 0; j < scale_.size(); ++j) {
    const double entry = scale_[j] / rows + diagonal[j];
    scale_[j] = entry > 0 ? 1 / std::sqrt(entry) : 0;
  }
  if (factored() || cost_of_factor() <= 20) factor();
}

double NewtonSystem::cost_of_factor() const {
  const auto cols = static_cast<double>(matrix_.cols());
  const double operations = gram_cost(matrix_) + cols * cols * cols;
  const auto pass = static_cast<double>(pass_cost(matrix_));
  if (cols > 3000 || operations > std::max(2e10, 1000 * pass)) return INFINITY;
  return operations < 2e8 ? 0 : operations / (kBlasAdvantage * pass);
}

void NewtonSystem::factor() {
  const auto near = [](double a, double b) { return a <= 1.5 * b && b <= 1.5 * a; };
  if (!std::ranges::equal(curvatures_, gram_curvatures_, near)) {
    gram_ = mean_gram(matrix_, curvatures_);
    gram_curvatures_.assign(curvatures_.begin(), curvatures_.end());
  }
  const std::size_t cols = scale_.size();
  const auto order = static_cast<int>(cols);
  factor_.resize(gram_.size());
  // Damping lets dependent columns through.
  for (const double damping : {1e-12, 1e-9, 1e-6}) {
    for (std::size_t j = 0; j < cols; ++j) {
      double* column = &factor_[j * cols];
      for (std::size_t i = j; i < cols; ++i)
        column[i] = gram_[j * cols + i] * scale_[i] * scale_[j];
      column[j] += damping + (scale_[j] > 0 ? diagonal_[j] * scale_[j] * scale_[j] : 1);
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', order, factor_.data(), order) == 0) return;
  }
  factor_.clear();
}

std::vector<double> NewtonSystem::precondition(std::vector<double> residual) const {
  const auto order = static_cast<int>(scale_.size());
  const auto rescale = [&] {
    std::ranges::transform(residual, scale_, residual.begin(), std::multiplies());
  };
  rescale();
  if (!factor_.empty()) {
    for (const auto side : {CblasNoTrans, CblasTrans}) {
      cblas_dtrsv(CblasColMajor, CblasLower, side, CblasNonUnit, order, factor_.data(), order,
                  residual.data(), 1);
    }
  }
  rescale();
  return residual;
}

double NewtonSystem::multiply(std::span<const double> v, std::vector<double>& product) const {
  const Matrix& matrix = matrix_;
  const double share = 1 / static_cast<double>(matrix.rows());
  product.assign(v.size(), 0);
  double curvature = 0;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const double along = matrix.dot(i, v);
    const double weight = share * curvatures_[i] * along;
    curvature += weight * along;
    matrix.for_each(i, [&](std::size_t j, double a) { product[j] += weight * a; });
  }
  for (std::size_t j = 0; j < v.size(); ++j) {
    product[j] += diagonal_[j] * v[j];
    curvature += diagonal_[j] * v[j] * v[j];
  }
  return curvature;
}

NewtonSystem::Solution NewtonSystem::solve(std::span<const double> gradient, double relative,
                                           double absolute,
                                           const std::function<bool()>& keep_going) {
  // The factor is made once going without it has cost as much.
  if (const double cost = cost_of_factor(); !factored() && cost < kMostPlainSteps) {
    Solution plain =
        conjugate_gradients(gradient, relative, absolute, static_cast<int>(cost), keep_going);
    if (plain.accurate || !keep_going()) return plain;
    factor();
  }
  return conjugate_gradients(gradient, relative, absolute,
                             factored() ? kMostFactoredSteps : kMostPlainSteps, keep_going);
}

NewtonSystem::Solution NewtonSystem::conjugate_gradients(
    std::span<const double> gradient, double relative, double absolute, int most_steps,
    const std::function<bool()>& keep_going) const {
  const std::size_t cols = gradient.size();
  Solution solution{std::vector<double>(cols)};
  std::vector<double> residual(cols);
  std::ranges::transform(gradient, residual.begin(), std::negate());
  std::vector<double> search = precondition(residual);
  std::vector<double> product;
  double size = inner(residual, search);
  const double goal = std::max(relative * size, absolute);
  for (int step = most_steps; step > 0 && size > goal && keep_going(); --step) {
    const double curvature = multiply(search, product);
    if (curvature <= 1e-16 * size) {
      // Flat to rounding: what is left of the residual is noise along dependent columns.
      solution.accurate = true;
      return solution;
    }
    const double length = size / curvature;
    for (std::size_t j = 0; j < cols; ++j) {
      solution.direction[j] += length * search[j];
      residual[j] -= length * product[j];
    }
    const std::vector<double> preconditioned = precondition(residual);
    const double last_size = std::exchange(size, inner(residual, preconditioned));
    for (std::size_t j = 0; j < cols; ++j)
      search[j] = preconditioned[j] + size / last_size * search[j];
  }
  solution.accurate = size <= goal;
  return solution;
}

}  // namespace longsteps
