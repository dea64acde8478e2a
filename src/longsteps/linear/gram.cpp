#include "longsteps/linear/gram.hpp"

#include <cblas.h>

#include <cmath>

namespace longsteps {

std::vector<double> mean_gram(const Matrix& matrix, std::span<const double> weights) {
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
