// Linear models on a caller's own arrays, which are checked as they are copied.

#include <limits>

#include "longsteps/compare/problem.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/linear/scaling.hpp"

namespace longsteps {
namespace {

void check_shape(std::size_t cols, std::span<const double> targets) {
  if (targets.empty() || cols == 0) fail("give at least one row and one column");
  if (cols > std::numeric_limits<std::int32_t>::max()) fail("{} columns are too many", cols);
}

double checked(double value, std::size_t row) {
  if (!std::isfinite(value)) fail("row {} holds {}; every number must be finite", row, value);
  return value;
}

Problem problem_on(Matrix features, std::span<const double> targets, const LinearRequest& request) {
  for (std::size_t i = 0; i < targets.size(); ++i) {
    if (std::abs(checked(targets[i], i)) != 1 && info(request.model.loss).classifies)
      fail("target {} is {}; give +1 or -1 for the logistic loss", i, targets[i]);
  }
  Dataset data{std::move(features), {targets.begin(), targets.end()}};
  Scaling scaling =
      prepare_columns(data, request.standardize, data.features.dense(), request.intercept);
  Problem problem = linear_problem(std::make_shared<const Dataset>(std::move(data)), request.model,
                                   request.threads);
  problem.is_fit = true;
  problem.scaling = std::move(scaling);
  return problem;
}

}  // namespace

Problem linear_problem(const DenseRows& rows, std::span<const double> targets,
                       const LinearRequest& request) {
  check_shape(rows.cols, targets);
  if (rows.values.size() != targets.size() * rows.cols) {
    fail("{} values are not {} rows of {} columns; give one target for each row",
         rows.values.size(), targets.size(), rows.cols);
  }
  Matrix features(targets.size(), rows.cols);
  const std::span<double> copy = features.dense_values();
  for (std::size_t k = 0; k < copy.size(); ++k) copy[k] = checked(rows.values[k], k / rows.cols);
  return problem_on(std::move(features), targets, request);
}

Problem linear_problem(const CsrRows& rows, std::span<const double> targets,
                       const LinearRequest& request) {
  check_shape(rows.cols, targets);
  if (rows.starts.size() != targets.size() + 1 || rows.starts[0] != 0 ||
      !std::ranges::is_sorted(rows.starts) || rows.starts.back() != std::ssize(rows.values) ||
      rows.columns.size() != rows.values.size()) {
    fail(
        "`starts` must have one entry more than the targets, and rise from 0 to the number of "
        "`values`, which must be that of `columns`");
  }
  Matrix features;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    std::int64_t previous = -1;
    for (std::int64_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
      const std::int32_t column = rows.columns[k];
      if (column <= std::exchange(previous, column) ||
          static_cast<std::size_t>(column) >= rows.cols)
        fail("row {}: `columns` must increase, from 0 to below {}; sort them", i, rows.cols);
      features.append(static_cast<std::uint32_t>(column), checked(rows.values[k], i));
    }
    features.append(static_cast<std::uint32_t>(rows.cols - 1),
                    0);  // Stores nothing, sets the width.
    features.end_row();
  }
  return problem_on(std::move(features), targets, request);
}

}  // namespace longsteps
