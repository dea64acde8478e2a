// Columns of text: one 0/1 feature for each value, where the user has asked for that.

#include <algorithm>
#include <array>
#include <set>
#include <unordered_set>

#include "io/table/columns.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

constexpr std::size_t kMostValues = 1000;
constexpr std::size_t kRowsToTellText = 300;

/// Calls visit(record) for each whole row of data, until it returns false.
template <class Visit>
void for_each_row(const Layout& layout, std::string_view text, Visit visit) {
  RecordReader reader = layout.rows(text);
  for (Record record; reader.next(record);) {
    const bool whole = record.cells.size() >= layout.width && record.used() <= layout.width;
    if (whole && layout.kind_of(record) == LineKind::data && !visit(record)) return;
  }
}

/// Those in which most cells are text. A few among numbers are slips, and are reported by line.
std::vector<Column*> text_columns(Schema& schema, const Layout& layout, std::string_view text) {
  std::vector<int> lead(schema.columns.size());
  std::size_t rows = 0;
  for_each_row(layout, text, [&](const Record& record) {
    for (std::size_t j = 0; j < lead.size(); ++j) {
      const std::string_view cell = record.cells[schema.columns[j].place];
      if (!is_missing(cell)) lead[j] += is_numeric(cell) || is_censored(cell) ? -1 : 1;
    }
    ++rows;
    return rows < kRowsToTellText && rows * lead.size() < 1'000'000;
  });
  std::vector<Column*> columns;
  for (std::size_t j = 0; j < lead.size(); ++j) {
    if (lead[j] > 0 && !schema.columns[j].categorical) columns.push_back(&schema.columns[j]);
  }
  return columns;
}

[[noreturn]] void fail_text(const std::vector<Column*>& columns, std::size_t line,
                            std::string_view file) {
  std::string names;
  for (const Column* column : columns)
    names += fmt::format("{}{}", names.empty() ? "" : ", ",
                         listed(std::array{std::string_view(column->name)}));
  const bool one = columns.size() == 1;
  fail(
      "{0}, line {1}: {2} {3} {4} text, which is not a number; encode {5} with --categorical (auto "
      "takes all such columns), or leave {5} out with --drop",
      file, line, one ? "column" : "columns", names, one ? "holds" : "hold", one ? "it" : "them");
}

void find_values(Schema& schema, const Layout& layout, std::string_view text,
                 const TableOptions& options, std::string_view file) {
  std::vector<std::set<std::string, std::less<>>> values(schema.columns.size());
  for_each_row(layout, text, [&](const Record& record) {
    const auto lacks = [&](const Column& column) {
      return is_missing(record.cells[column.place], column.categorical);
    };
    if (std::ranges::any_of(schema.columns, lacks) ||
        is_missing(record.cells[schema.label_column], options.classify || options.positive))
      return true;  // The row is dropped or refused.
    for (std::size_t j = 0; j < values.size(); ++j) {
      const Column& column = schema.columns[j];
      const std::string_view cell = record.cells[column.place];
      if (column.categorical && !values[j].contains(cell)) values[j].emplace(cell);
      if (values[j].size() <= kMostValues) continue;
      fail(
          "{}, line {}: column {} has more than the limit of {} values for a category; if it is an "
          "id or free text, leave it out with --drop, and otherwise merge its rare values",
          file, record.line, in_quotes(column.name), kMostValues);
    }
    return true;
  });
  for (std::size_t j = 0; j < values.size(); ++j) {
    std::set<std::string> distinct;
    for (const std::string& value : values[j]) distinct.insert(composed(value));
    schema.columns[j].values.assign(distinct.begin(), distinct.end());
  }
}

}  // namespace

void find_features(Schema& schema, const Layout& layout, std::string_view text,
                   const TableOptions& options, std::string_view file) {
  if (options.like == nullptr) {
    const std::vector<Column*> texts = text_columns(schema, layout, text);
    const bool all = std::ranges::count(options.categorical, "auto") > 0;
    if (!all && !texts.empty()) fail_text(texts, layout.data_line, file);
    for (Column* column : texts) column->categorical = true;
    for (Column& column : schema.columns)
      column.categorical |= all && !layout.nominal.empty() && layout.nominal[column.place];
    if (!options.categorical.empty()) find_values(schema, layout, text, options, file);
  }
  for (const Column& column : schema.columns) {
    if (!column.categorical) schema.names.push_back(column.name);
    for (const std::string& value : column.values)
      schema.names.push_back(fmt::format("{}={}", column.name, value));
  }
  schema.nominal_cols = schema.names.size();
  std::unordered_set<std::string_view> seen;
  for (const std::string& name : schema.names) {
    if (!options.categorical.empty() && !seen.insert(name).second)
      fail("{}: two features would be called {}; rename a column", file, in_quotes(name));
  }
}

}  // namespace longsteps::io
