#include "io/table/prepare.hpp"

#include <cmath>
#include <limits>

#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/linear/scaling.hpp"

namespace longsteps::io {
namespace {

std::optional<std::string> scale_hint(const Table& table, bool intercept) {
  // The mean square of each column's non-zeros: a rare feature is not a badly scaled one.
  const Matrix& matrix = table.features;
  std::vector<std::pair<double, double>> sums(matrix.cols());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    matrix.for_each(i, [&](std::size_t j, double a) {
      sums[j] = {sums[j].first + a * a, sums[j].second + 1};
    });
  }
  std::pair smallest{std::numeric_limits<double>::infinity(), std::size_t{0}};
  std::pair largest{0.0, std::size_t{0}};
  for (std::size_t j = 0; j < sums.size(); ++j) {
    if (sums[j].second == 0) continue;
    const std::pair size{std::sqrt(sums[j].first / sums[j].second), j};
    smallest = std::min(smallest, size);
    largest = std::max(largest, size);
  }
  if (!(largest.first > 200 * smallest.first)) return std::nullopt;
  return fmt::format(
      "column {} is {:.3g} times the size of column {}, which slows every gradient method; "
      "consider --standardize{}",
      in_quotes(table.schema.name(largest.second)), largest.first / smallest.first,
      in_quotes(table.schema.name(smallest.second)), intercept ? "" : " --intercept");
}

/// Whole numbers, nearly all different, that count up, are called an id, or are long and first.
bool looks_like_id(std::vector<double> values, const std::string& name, bool first) {
  const std::string lower = folded(name);
  const bool called_id = lower == "id" || lower == "index" || lower.ends_with("_id") ||
                         lower.ends_with(" id") || name.ends_with("Id") || name.ends_with("ID");
  const auto count = static_cast<double>(values.size());
  const bool counts_up =
      std::ranges::is_sorted(values) && values.back() - values.front() < 1.2 * count;
  std::ranges::sort(values);
  const auto distinct =
      static_cast<double>(std::unique(values.begin(), values.end()) - values.begin());
  const bool long_numbers = first && count >= 20 && values.front() >= 10'000;
  return distinct >= 0.9 * count && (called_id || (counts_up && count >= 5) || long_numbers);
}

void add_id_hints(const Table& table, std::vector<std::string>& hints) {
  const Matrix& matrix = table.features;
  // Ids stand near the front, and a thousand rows show them.
  const std::size_t rows = std::min<std::size_t>(matrix.rows(), 1000);
  std::vector<std::vector<double>> columns(std::min<std::size_t>(matrix.cols(), 200),
                                           std::vector<double>(rows));
  for (std::size_t i = 0; i < rows; ++i) {
    matrix.for_each(i, [&](std::size_t j, double a) {
      if (j < columns.size()) columns[j][i] = a;
    });
  }
  std::size_t next = 0;
  for (const Column& column : table.schema.columns) {
    const std::size_t j =
        std::exchange(next, next + (column.categorical ? column.values.size() : 1));
    if (column.categorical || j >= columns.size() || hints.size() == 3) continue;
    const bool whole = std::ranges::all_of(columns[j], [](double a) { return a == std::floor(a); });
    if (whole && looks_like_id(columns[j], column.name, column.place == 0)) {
      hints.push_back(fmt::format("column {} looks like an id, not a feature; if so, add --drop {}",
                                  in_quotes(column.name), column.place + 1));
    }
  }
}

}  // namespace

Prepared prepare(Table table, bool standardize, bool intercept) {
  Matrix& matrix = table.features;
  if (matrix.cols() == 0 && !intercept)
    fail("the data has no features; check the file, or add --intercept");
  Prepared prepared;
  if (!table.schema.numbered) add_id_hints(table, prepared.hints);
  const bool centre = !table.schema.numbered;
  if (!standardize) prepared.scale_hint = scale_hint(table, intercept);
  Dataset data{std::move(matrix), std::move(table.targets)};
  prepared.scaling = prepare_columns(data, standardize, centre, intercept);
  prepared.data = std::make_shared<const Dataset>(std::move(data));
  prepared.schema = std::move(table.schema);
  return prepared;
}

Prepared unnamed_features(std::size_t count) {
  Prepared prepared;
  prepared.schema = {.numbered = true, .nominal_cols = count};
  return prepared;
}

}  // namespace longsteps::io
