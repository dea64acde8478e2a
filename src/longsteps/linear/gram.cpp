#include "longsteps/linear/gram.hpp"

#include <cblas.h>

#include <cmath>

namespace longsteps {

namespace {

/// One product of two stored entries costs about as much as this many operations of BLAS.
constexpr double kSparseProductCost = 40;

double sparse_cost(const Matrix& matrix) {
  const auto stored = static_cast<double>(matrix.stored());
  return kSparseProductCost * stored * stored / static_cast<double>(matrix.rows());
}

double dense_cost(const Matrix& matrix) {
  return static_cast<double>(matrix.rows()) * static_cast<double>(matrix.cols() * matrix.cols());
}

std::vector<double> sparse_gram(const Matrix& matrix, std::span<const double> weights) {
  std::vector<double> gram(matrix.cols() * matrix.cols());
  std::vector<std::pair<std::size_t, double>> row;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    row.clear();
    matrix.for_each(i, [&](std::size_t j, double a) { row.emplace_back(j, a); });
    const double weight = (weights.empty() ? 1 : weights[i]) / static_cast<double>(matrix.rows());
    for (auto first = row.begin(); first != row.end(); ++first) {
      double* column = &gram[first->first * matrix.cols()];
      for (auto other = first; other != row.end(); ++other)
        column[other->first] += weight * first->second * other->second;
    }
  }
  return gram;
}

}  // namespace

double gram_cost(const Matrix& matrix) { return std::min(sparse_cost(matrix), dense_cost(matrix)); }

std::vector<double> mean_gram(const Matrix& matrix, std::span<const double> weights) {
  if (sparse_cost(matrix) < dense_cost(matrix)) return sparse_gram(matrix, weights);
  const std::size_t cols = matrix.cols();
  const auto order = static_cast<int>(cols);
  const std::size_t block_rows = std::min<std::size_t>(256, matrix.rows());
  std::vector<double> gram(cols * cols);
  std::vector<double> block(block_rows * cols);
  for (std::size_t first = 0; first < matrix.rows(); first += block_rows) {
    const std::size_t count = std::min(block_rows, matrix.rows() - first);
    if (!matrix.dense()) std::ranges::fill(block, 0.0);
    for (std::size_t i = 0; i < count; ++i) {
      const double root = weights.empty() ? 1 : std::sqrt(weights[first + i]);
      double* row = &block[i * cols];
      matrix.for_each(first + i, [=](std::size_t j, double a) { row[j] = root * a; });
    }
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, order, static_cast<int>(count),
                1 / static_cast<double>(matrix.rows()), block.data(), order, 1, gram.data(), order);
  }
  return gram;
}

}  // namespace longsteps
