#include "longsteps/sparse/survey.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

/// Of a row's size. A matrix that was assembled in float32 is symmetric only to this.
constexpr double kAsymmetry = 4e-7;

/// A fixed, irregular number between 1 and 2.
double probe_entry(std::size_t j) {
  const std::uint64_t mixed = (j + 1) * 0x9E3779B97F4A7C15;
  return 1 + static_cast<double>(
                 static_cast<std::int32_t>(((mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9) >> 33)) *
                 0x1p-31;
}

template <class Index>
[[noreturn]] void fail_asymmetry(const CsrView<Index>& matrix, std::size_t row) {
  std::map<std::size_t, std::pair<double, double>> pairs;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    matrix.for_each(i, [&](std::size_t j, double a) {
      if (i == row) pairs[j].first += a;
      if (j == row) pairs[i].second += a;
    });
  }
  const auto [column, entries] = *std::ranges::max_element(
      pairs, {}, [](const auto& one) { return std::abs(one.second.first - one.second.second); });
  fail(
      "the matrix is not symmetric: row {0} has {2} in column {1}, and row {1} has {3} in column "
      "{0}; {4}",
      row + matrix.first_row, column + matrix.first_row, entries.first, entries.second,
      matrix.uses_both_sides()
          ? "give a symmetric one, or fit it by least squares"
          : "it holds only one triangle, so give the whole matrix, or mark it as symmetric");
}

template <class Index>
double diagonal_entry(const CsrView<Index>& matrix, std::size_t i) {
  double sum = 0;
  matrix.for_each(i, [&](std::size_t j, double a) { sum += j == i ? a : 0; });
  if (sum < 0)
    fail(
        "row {} has the negative diagonal entry {}, so the matrix is not positive definite; for a "
        "Laplacian of that sign, solve -A x = -b",
        i + matrix.first_row, sum);
  if (!std::isnormal(sum))
    fail(
        "the diagonal entry of row {} is zero or absent, so the matrix is not positive definite; "
        "remove that unknown, or fix it with a 1 there",
        i + matrix.first_row);
  return sum;
}

}  // namespace

template <class Index>
void check_view(const CsrView<Index>& matrix) {
  const std::size_t rows = matrix.rows();
  if (rows == 0 || rows > std::numeric_limits<std::int32_t>::max())
    fail("the matrix has {} rows; give from 1 to 2^31 - 1", rows);
  if (matrix.starts[0] != 0 || !std::ranges::is_sorted(matrix.starts) ||
      matrix.starts.back() != std::ssize(matrix.values) ||
      matrix.columns.size() != matrix.values.size())
    fail("`starts` must rise from 0 to the number of `values`, which must be that of `columns`");
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    if (static_cast<std::size_t>(matrix.columns[k]) < rows && std::isfinite(matrix.values[k]))
      continue;
    const auto row =
        std::ranges::upper_bound(matrix.starts, static_cast<Index>(k)) - matrix.starts.begin() - 1;
    fail(
        "row {} has the entry {} in column {}; the matrix must be square, with {} columns, and "
        "finite",
        row + matrix.first_row, matrix.values[k],
        std::int64_t{matrix.columns[k]} + matrix.first_row, rows);
  }
}

template <class Index>
Survey survey(const CsrView<Index>& matrix, bool jacobi) {
  const std::size_t rows = matrix.rows();
  Survey found{Buffer<double>(rows), INFINITY, 0, INFINITY};
  Buffer<double> probe(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    const double diagonal = diagonal_entry(matrix, i);
    found.least_diagonal = std::min(found.least_diagonal, diagonal);
    found.largest_diagonal = std::max(found.largest_diagonal, diagonal);
    const double scale = 1 / std::sqrt(diagonal);
    found.scales[i] = jacobi ? scale : 1;
    probe[i] = scale * probe_entry(i);
  }
  // A symmetric matrix has A u = A' u. That test needs no order among the entries, and no
  // transpose.
  Buffer<double> difference(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    double diagonal = 0;
    double radius = 0;
    double product = 0;
    const double own = probe[i];
    matrix.for_each(i, [&](std::size_t j, double a) {
      if (j == i) {
        diagonal += a;
        return;
      }
      radius += std::abs(a);
      product += a * probe[j];
      difference[j] -= a * own;
      found.bandwidth = std::max(found.bandwidth, j > i ? j - i : i - j);
    });
    difference[i] += product;
    const double unit = jacobi ? 1 / diagonal : 1;
    // The allowance covers the rounding of these sums, and of the scaled entries.
    const double slack = 0x1p-51 *
                         static_cast<double>(matrix.starts[i + 1] - matrix.starts[i] + 4) *
                         (diagonal + radius);
    found.L = std::max(found.L, (diagonal + radius + slack) * unit);
    found.mu = std::min(found.mu, (diagonal - radius - slack) * unit);
    found.mean_margin += (diagonal - radius) * unit;
  }
  found.mean_margin /= static_cast<double>(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    if (!(std::abs(difference[i] * probe[i]) <= 4 * kAsymmetry)) fail_asymmetry(matrix, i);
  }
  return found;
}

template <class Index>
Csr<std::int64_t> mirrored(const CsrView<Index>& triangle) {
  if (triangle.uses_both_sides())
    fail(
        "the matrix is said to be one triangle, but has entries on both sides of its diagonal; "
        "give it as whole");
  return Csr<std::int64_t>::of(triangle.rows(), [&](const auto& add) {
    for (std::size_t i = 0; i < triangle.rows(); ++i) {
      triangle.for_each(i, [&](std::size_t j, double a) {
        add(i, j, a);
        if (j != i) add(j, i, a);
      });
    }
  });
}

template void check_view(const CsrView<std::int32_t>&);
template void check_view(const CsrView<std::int64_t>&);
template Survey survey(const CsrView<std::int32_t>&, bool);
template Survey survey(const CsrView<std::int64_t>&, bool);
template Csr<std::int64_t> mirrored(const CsrView<std::int32_t>&);
template Csr<std::int64_t> mirrored(const CsrView<std::int64_t>&);

}  // namespace longsteps
