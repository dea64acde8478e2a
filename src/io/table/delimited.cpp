#include <algorithm>
#include <cmath>

#include "io/table/columns.hpp"
#include "io/text/number.hpp"
#include "io/table/table_builder.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

std::string format_name(char delimiter, char decimal) {
  std::string name = fmt::format("{}-separated", in_quotes({&delimiter, 1}));
  if (delimiter == ',') name = "comma-separated";
  if (delimiter == ';') name = "semicolon-separated";
  if (delimiter == '\t') name = "tab-separated";
  if (delimiter == kBlanks) name = "blank-separated";
  return decimal == ',' ? name + " with decimal commas" : name;
}

constexpr std::size_t kSummaryRows = 5;

bool names_a_summary(std::string_view cell) {
  constexpr std::array<std::string_view, 6> kWords{"total", "totals", "grand total",
                                                   "sum",   "mean",   "average"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::ranges::count(kWords, folded(cell)) > 0;
}

class DelimitedReader {
 public:
  DelimitedReader(std::string_view text, const std::string& file, const TableOptions& options)
      : text_(text),
        file_(file),
        options_(options),
        layout_(infer_layout(text, file, options.layout)),
        builder_(file, options),
        schema_(builder_.table.schema),
        skipped_(layout_.skipped) {
    if (layout_.data_offset >= text.size()) {
      if (text.find("\n#") != std::string_view::npos)
        fail(
            "{} has no rows of data, as lines that start with # are comments; if those are data, "
            "put their first field in quotes",
            file);
      builder_.require_rows();
    }
    schema_ = choose_columns(layout_, options, file);
    std::vector<std::size_t> columns = schema_.columns;
    columns.push_back(schema_.label_column);
    schema_.decimal = options.layout.decimal
                          ? *options.layout.decimal
                          : infer_decimal(text, layout_, columns, file,
                                          "say which is decimal with --decimal . or --decimal ,");
    values_.resize(schema_.columns.size());
    for (std::size_t j = layout_.row_names ? 1 : 0; j < layout_.width; ++j) {
      if (layout_.unused[j]) empty_columns_.push_back(j);
    }
  }

  Table read() && {
    RecordReader reader = layout_.rows(text_);
    Record record;
    std::optional<Record> summary;
    std::size_t last_line = 0;
    while (reader.next(record)) {
      if (layout_.is_filler(record)) {
        ++skipped_;
        if (record.comment && record.used() == layout_.width && is_numeric(record.cells[1]))
          doubt_comment(record);
        continue;
      }
      layout_.check(record, file_);
      read_row(record);
      if (schema_.label_column != 0 && names_a_summary(record.cells[0])) summary = record;
      last_line = record.line;
    }
    builder_.require_rows();
    // Under a dropped column of names, it would pass for data.
    if (summary && summary->line + kSummaryRows > last_line) {
      fail("{}, line {}: the row {} looks like a summary, not data; delete it and any like it",
           file_, summary->line, in_quotes(summary->cells[0]));
    }
    doubt_sums(last_line);
    return std::move(builder_).finish(format_name(layout_.delimiter, schema_.decimal), details());
  }

 private:
  void read_row(const Record& record) {
    for (const std::size_t j : empty_columns_) {
      if (!record.cells[j].empty()) {
        fail(
            "{}, line {}: column {} has a value here but no name and none above; clear it or name "
            "the column",
            file_, record.line, j + 1);
      }
    }
    bool complete = true;
    for (std::size_t j = 0; j < values_.size(); ++j) {
      const std::string_view cell = record.cells[schema_.columns[j]];
      const std::optional<double> value = parse_cell(cell, schema_.decimal);
      if (value && std::isfinite(*value)) {
        values_[j] = *value;
      } else {
        allow_only_missing(record, cell, schema_.names[j]);
        complete = false;
      }
    }
    const std::string_view label = record.cells[schema_.label_column];
    const std::optional<double> number = parse_cell(label, schema_.decimal);
    if (!(number && std::isfinite(*number)) &&
        is_missing(label, options_.classify || options_.positive)) {
      allow_only_missing(record, label, schema_.label_name);
      complete = false;
    }
    if (!complete) {
      builder_.drop_row();
      return;
    }
    for (std::size_t j = 0; j < values_.size(); ++j)
      builder_.table.features.append(static_cast<std::uint32_t>(j), values_[j]);
    builder_.end_row(label, number, record.line);
  }

  /// Throws for a cell that gave no finite number, unless it is missing and such rows are dropped.
  void allow_only_missing(const Record& record, std::string_view cell,
                          const std::string& column) const {
    if (is_missing(cell) && options_.drop_missing) return;
    const std::string place = fmt::format("{}, line {}, {}{}", file_, record.line,
                                          column.starts_with("column ") ? "" : "column ",
                                          listed(std::array{std::string_view(column)}));
    if (is_missing(cell)) {
      fail(
          "{}: the value is missing ({}); add --drop-missing to skip such rows, or leave the "
          "column out with --drop",
          place, in_quotes(cell));
    }
    if (parse_cell(cell, schema_.decimal))
      fail("{}: {} is not finite; correct it, or leave the column out with --drop", place,
           in_quotes(cell));
    if (is_numeric(cell)) {
      fail(
          "{}: {} does not fit the decimal mark '{}'; write all numbers one way, or check "
          "--decimal",
          place, in_quotes(cell), schema_.decimal);
    }
    fail(
        "{}: {} is not a number; correct it, leave the column out with --drop, or if it is the "
        "label, name it with --label",
        place, in_quotes(cell));
  }

  /// A row that is commented out and a row whose id starts with # look alike.
  void doubt_comment(const Record& record) {
    if (!builder_.table.doubts.empty()) return;
    builder_.table.doubts.push_back(
        fmt::format("{}, line {}: the row {}, and any like it, was skipped as a comment; if it is "
                    "data, put its first field in quotes",
                    file_, record.line, in_quotes(record.cells[0])));
  }

  /// A spreadsheet's row of sums may have no name.
  void doubt_sums(std::size_t last_line) {
    const Matrix& matrix = builder_.table.features;
    if (matrix.rows() < 5) return;
    std::vector<double> sums(matrix.cols());
    for (std::size_t i = 0; i + 1 < matrix.rows(); ++i)
      matrix.for_each(i, [&](std::size_t j, double a) { sums[j] += a; });
    const auto is_sum = [](double last, double sum) {
      return std::abs(last - sum) <= 1e-5 * std::abs(sum);
    };
    if (!std::ranges::equal(values_, sums, is_sum) ||
        std::ranges::count(sums, 0.0) == std::ssize(sums))
      return;
    builder_.table.doubts.push_back(
        fmt::format("{}, line {}: this row is the sum of the others; if it is a total, delete it",
                    file_, last_line));
  }

  [[nodiscard]] std::string details() const {
    std::string text = schema_.header
                           ? fmt::format("header on line {}, label {}", layout_.header_line,
                                         in_quotes(schema_.label_name))
                           : fmt::format("no header, label in column {}", schema_.label_column + 1);
    if (layout_.row_names) text += ", row names in column 1";
    if (skipped_ > 0)
      text += fmt::format(", {} skipped", counted(skipped_, "title or comment line"));
    return text;
  }

  std::string_view text_;
  const std::string& file_;
  const TableOptions& options_;
  Layout layout_;
  TableBuilder builder_;
  Schema& schema_;
  std::size_t skipped_;
  std::vector<double> values_;
  std::vector<std::size_t> empty_columns_;
};

}  // namespace

Table read_delimited(TextReader& reader, const TableOptions& options) {
  const std::string text = reader.read_all();
  return DelimitedReader(text, reader.name(), options).read();
}

}  // namespace longsteps::io
