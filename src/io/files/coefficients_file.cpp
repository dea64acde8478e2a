#include "io/files/coefficients_file.hpp"

#include <algorithm>
#include <cmath>

#include "io/files/json_file.hpp"
#include "io/text/lines.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "io/text/text_reader.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/proof/certificate.hpp"

namespace longsteps::io {
namespace {

using Rows = std::vector<std::vector<double>>;

void check_length(std::size_t n, std::string_view file) {
  if (n > kMaxCertifiedSteps)
    fail("{} has more than the limit of {} steps; give fewer", file, kMaxCertifiedSteps);
}

/// Commas or semicolons separate the cells if there are any, and blanks otherwise. Empty cells at
/// the end are a spreadsheet's way to write a triangle.
std::vector<double> numbers_in(std::string_view line, std::string_view file,
                               std::size_t line_number) {
  const char delimiter = line.find(';') != std::string_view::npos ? ';' : ',';
  const bool delimited = line.find(delimiter) != std::string_view::npos;
  line = line.substr(0, line.find_last_not_of(",; \t") + 1);
  std::vector<double> numbers;
  while (!line.empty()) {
    std::string_view cell = delimited ? line.substr(0, line.find(delimiter)) : take_word(line);
    if (delimited) line.remove_prefix(std::min(line.size(), cell.size() + 1));
    cell = trimmed(cell);
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"')
      cell = cell.substr(1, cell.size() - 2);
    numbers.push_back(parse_number(cell).value_or(NAN));
    if (!std::isfinite(numbers.back())) {
      fail(
          "{}, line {}: {} is not a finite number; write one row a line, with decimal points and "
          "no header",
          file, line_number, in_quotes(cell));
    }
    check_length(numbers.size(), file);
  }
  return numbers;
}

Rows rows_in_text(std::string_view text, std::string_view file) {
  Rows rows;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = trimmed(take_line(text));
    if (comment_mark(line) > 0 &&
        !is_spreadsheet_error(line.substr(0, line.find_first_of(",; \t"))))
      continue;
    if (std::vector<double> row = numbers_in(line, file, number); !row.empty())
      rows.push_back(std::move(row));
    check_length(rows.size(), file);
  }
  return rows;
}

/// Checks the shape, and returns the triangle with its empty row 0.
Rows triangle_of(Rows rows, std::string_view file) {
  if (!rows.empty() && rows[0].empty()) rows.erase(rows.begin());
  if (rows.empty()) fail("{} holds no coefficients; give one row for each step", file);
  const std::size_t n = rows.size();
  check_length(n, file);
  const bool square = rows[0].size() == n;
  for (std::size_t i = 1; i <= n; ++i) {
    std::vector<double>& row = rows[i - 1];
    if (row.size() != (square ? n : i)) {
      fail(
          "{}: row {} has {}; give i numbers in row i for a triangle, or as many as there are "
          "rows, {}, in every row for a square",
          file, i, counted(row.size(), "number"), n);
    }
    for (std::size_t j = i; j < row.size(); ++j) {
      if (row[j] != 0)
        fail(
            "{}: row {} gives a weight to g_{}, which is not known before x_{}; put zeros above "
            "the diagonal, or transpose the matrix",
            file, i, j, i);
    }
    row.resize(i);
  }
  if (n > 1 &&
      std::ranges::all_of(rows, [](const std::vector<double>& row) { return row.back() == 0; }))
    fail(
        "{}: the whole diagonal is zero, as if the first row were that of x_0; start with the row "
        "of x_1, and leave out the last column",
        file);
  rows.emplace(rows.begin());
  return rows;
}

Rows rows_of_steps(const std::vector<double>& steps, std::string_view file) {
  check_length(steps.size(), file);
  Rows rows;
  for (std::size_t i = 0; i <= steps.size(); ++i) rows.emplace_back(steps.data(), steps.data() + i);
  return rows;
}

}  // namespace

Coefficients read_coefficients(std::unique_ptr<Source> source, Assumptions& made_for) {
  TextReader reader(std::move(source));
  const std::string text = reader.read_all();
  const std::string& file = reader.name();
  if (!looks_like_json(text)) return {triangle_of(rows_in_text(text, file), file)};
  const JsonFile json(text, file);
  made_for = json.assumptions();
  made_for.prox |= json.has("prox_coefficients");
  if (json.has("coefficients")) {
    Coefficients found{triangle_of(json.rows("coefficients"), file)};
    if (json.has("prox_coefficients"))
      found.prox_points = triangle_of(json.rows("prox_coefficients"), file);
    return found;
  }
  if (json.has("multipliers")) return {rows_of_steps(json.steps(), file)};
  // A bare array stands under "steps".
  if (json.at("steps").empty() || !json.at("steps").front().is_array())
    fail(
        "{} has no rows of coefficients; give an array of arrays, or for a list of steps use "
        "`steps`",
        file);
  return {triangle_of(json.rows("steps"), file)};
}

}  // namespace longsteps::io
