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

void choose_scaling(const Matrix& matrix, Scaling& scaling) {
  const auto rows = static_cast<long double>(matrix.rows());
  std::vector<ColumnStats> stats = column_stats(matrix, scaling.shift);
  if (scaling.centred) {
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
    if (spread > 1e-14 * std::abs(scaling.shift[j])) scaling.scale[j] = spread;
  }
}

}  // namespace

Weights Scaling::to_original(std::span<const double> w) const {
  Weights weights{{w.begin(), w.end() - (intercept ? 1 : 0)}};
  double offset = intercept ? w.back() : 0;
  for (std::size_t j = 0; j < scale.size(); ++j) {
    weights.features[j] /= scale[j];
    offset -= weights.features[j] * shift[j];
  }
  if (intercept || centred) weights.intercept = offset;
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
  scaling.intercept = data.intercept = intercept;
  if (standardize) {
    scaling.shift.assign(matrix.cols(), 0);
    scaling.scale.assign(matrix.cols(), 1);
    scaling.centred = centre;
    data.standardized = true;
    choose_scaling(matrix, scaling);
    matrix.transform_columns(scaling.shift, scaling.scale);
  }
  if (intercept) matrix.append_column_of_ones();
  matrix.settle();
  return scaling;
}

}  // namespace longsteps
