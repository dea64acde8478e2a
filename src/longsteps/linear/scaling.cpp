#include "longsteps/linear/scaling.hpp"

#include <cmath>

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

/// Over the non-zeros of one column. Long double keeps squares of any double in range.
struct ColumnStats {
  long double sum = 0;
  long double squares = 0;
  std::size_t count = 0;
};

std::vector<ColumnStats> column_stats(const Matrix& matrix, std::span<const double> centre) {
  std::vector<ColumnStats> stats(matrix.cols());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    matrix.for_each(i, [&](std::size_t j, double a) {
      const long double offset = static_cast<long double>(a) - centre[j];
      stats[j].sum += a;
      stats[j].squares += offset * offset;
      ++stats[j].count;
    });
  }
  return stats;
}

}  // namespace

Scaling standard_scaling(const Matrix& matrix, bool centre) {
  Scaling scaling{std::vector<double>(matrix.cols()), std::vector<double>(matrix.cols(), 1)};
  const auto rows = static_cast<long double>(matrix.rows());
  std::vector<ColumnStats> stats = column_stats(matrix, scaling.shift);
  if (centre) {
    for (std::size_t j = 0; j < stats.size(); ++j)
      scaling.shift[j] = static_cast<double>(stats[j].sum / rows);
    stats = column_stats(matrix, scaling.shift);
  }
  for (std::size_t j = 0; j < stats.size(); ++j) {
    const long double shift = scaling.shift[j];
    const long double zeros = rows - static_cast<long double>(stats[j].count);
    const auto spread =
        static_cast<double>(std::sqrt((stats[j].squares + zeros * shift * shift) / rows));
    // What is left of a constant column is rounding, which must not be blown up.
    scaling.scale[j] = spread > 1e-14 * std::abs(scaling.shift[j])
                           ? spread
                           : std::max(1.0, std::abs(scaling.shift[j]));
  }
  return scaling;
}

Weights Scaling::to_original(std::span<const double> w) const {
  Weights weights{{w.begin(), w.end() - (intercept ? 1 : 0)}};
  double offset = intercept ? w.back() : 0;
  for (std::size_t j = 0; j < scale.size(); ++j) {
    weights.features[j] /= scale[j];
    offset -= weights.features[j] * shift[j];
  }
  if (intercept) weights.intercept = offset;
  return weights;
}

std::vector<double> Scaling::from_original(const Weights& weights) const {
  std::vector<double> w = weights.features;
  double offset = weights.intercept.value_or(0);
  double size = std::abs(offset);
  for (std::size_t j = 0; j < scale.size(); ++j) {
    offset += w[j] * shift[j];
    size += std::abs(w[j] * shift[j]);
    w[j] *= scale[j];
  }
  if (intercept) {
    w.push_back(offset);
  } else if (std::abs(offset) > 1e-9 * size) {
    fail(
        "the weights need an intercept that this problem lacks; add `intercept`, or use the "
        "settings that saved them");
  }
  return w;
}

Scaling prepare_columns(Dataset& data, bool standardize, bool centre, bool intercept) {
  Matrix& matrix = data.features;
  Scaling scaling;
  if (standardize) {
    matrix.settle();
    scaling = standard_scaling(matrix, centre && intercept);
    // Beside an intercept a shift does not change the fit, so no zero is filled in for it.
    const std::vector<ColumnStats> stored = column_stats(matrix, scaling.shift);
    for (std::size_t j = 0; j < stored.size(); ++j)
      scaling.shift[j] = stored[j].count == matrix.rows() ? scaling.shift[j] : 0;
    matrix.transform_columns(scaling.shift, scaling.scale);
    data.scales = scaling.scale;
  }
  scaling.intercept = data.intercept = intercept;
  if (intercept) matrix.append_column_of_ones();
  matrix.settle();
  return scaling;
}

}  // namespace longsteps
