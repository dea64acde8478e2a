#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/table/columns.hpp"
#include "io/table/plain_rows.hpp"
#include "io/table/table_builder.hpp"
#include "io/text/number.hpp"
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
  DelimitedReader(std::string_view text, Layout layout, const std::string& file,
                  const TableOptions& options)
      : text_(text),
        file_(file),
        options_(options),
        layout_(std::move(layout)),
        builder_(file, options),
        schema_(builder_.table.schema) {
    if (layout_.data_offset >= text.size()) {
      if (text.find("\n#") != std::string_view::npos)
        fail(
            "{} has no rows of data, as lines that start with # are comments; if those are data, "
            "put their first field in quotes",
            file);
      builder_.require_rows();
    }
    schema_ = choose_columns(layout_, options, file);
    find_features(schema_, layout_, text, options, file);
    std::vector<std::size_t> columns{schema_.label_column};
    for (const Column& column : schema_.columns) {
      if (!column.categorical) columns.push_back(column.place);
    }
    schema_.decimal = options.layout.decimal
                          ? *options.layout.decimal
                          : infer_decimal(text, layout_, columns, file,
                                          "say which is decimal with --decimal . or --decimal ,");
    values_.resize(schema_.features());
    for (std::size_t j = layout_.row_names ? 1 : 0; j < layout_.width; ++j) {
      if (layout_.unused[j]) empty_columns_.push_back(j);
    }
  }

  /// `format` is empty unless the file declares its layout, whose lines are then `counted`.
  Table read(std::string_view format = {}, const LineCounts& counted = {}) && {
    builder_.lines = counted;
    RecordReader reader(text_, layout_.delimiter);
    std::size_t last_line = 0;
    PlainRows plain(layout_.delimiter, layout_.width, schema_.label_column, options_.threads);
    const bool may_be_plain = schema_.decimal == '.' && empty_columns_.empty() &&
                              std::ranges::none_of(schema_.columns, &Column::categorical);
    for (Record record; reader.next(record);) {
      builder_.lines.add(LineKind::continued, std::ranges::count(record.raw, '\n'));
      if (const LineKind kind = layout_.kind_of(record); kind != LineKind::data) {
        skip(record, kind);
        continue;
      }
      close_doubled_tabs(record);
      layout_.check(record, file_);
      read_row(record);
      if (schema_.label_column != 0 && names_a_summary(record.cells[0]))
        summaries_[std::string(record.cells[0])].push_back(record.line);
      last_line = record.line;
      if (may_be_plain) read_plain_rows(plain, reader, last_line);
    }
    builder_.require_rows();
    refuse_summaries(last_line);
    refuse_sums(last_line);
    for (const Column& column : schema_.columns) doubt_spellings(column);
    return std::move(builder_).finish(
        format.empty() ? format_name(layout_.delimiter, schema_.decimal) : format, details(),
        count_lines(text_));
  }

 private:
  /// Refuses to skip a line that could be data, and warns of one that only resembles it.
  void skip(const Record& record, LineKind kind) {
    layout_.check_quotes(record, file_);
    builder_.lines.add(kind);
    const auto is_value = [](std::string_view cell) {
      return is_numeric(cell) || is_censored(cell) ||
             (!cell.empty() && cell[0] >= '0' && cell[0] <= '9');
    };
    const std::size_t mark = kind == LineKind::comment && layout_.delimiter == kBlanks ? 1 : 0;
    const bool as_wide =
        record.cells.size() >= layout_.width && record.used() <= layout_.width + mark;

    if (!as_wide || std::ranges::none_of(record.cells, is_value)) return;
    const std::string row = listed(record.cells);
    if (kind == LineKind::comment) {
      if (fits_as_data(record))
        fail(
            "{}, line {}: the row {} could be a comment or data; delete it, or if it is data, put "
            "its first field in quotes",
            file_, record.line, row);
    } else if (kind == LineKind::header && record.line != layout_.header_line) {
      if (std::ranges::all_of(record.cells, is_value) &&
          text_.find(schema_.decimal) == std::string_view::npos)
        fail(
            "{}, line {}: the row {} could be the header again, or data; delete it, or if it is "
            "data, write a number in it with a decimal mark",
            file_, record.line, row);
    } else if (kind != LineKind::header) {
      doubt("title", record,
            fmt::format(
                "the row {} was skipped as a title or as units; if it is data, correct its cells",
                row));
    } else if (!options_.layout.header && std::ranges::all_of(record.cells, is_value)) {
      doubt(
          "header", record,
          fmt::format("the row {} was taken for the header; if it is data, add --no-header", row));
    }
  }

  /// Whether a comment has a number wherever the data needs one, once its mark is taken off.
  [[nodiscard]] bool fits_as_data(const Record& record) const {
    const std::size_t shift = record.used() > layout_.width ? 1 : 0;
    const auto is_number = [&](std::size_t place) {
      const std::string_view cell = record.cells[place + shift];
      return is_numeric(trimmed(cell.substr(comment_mark(cell))));
    };
    return (options_.classify || options_.positive || is_number(schema_.label_column)) &&
           std::ranges::all_of(schema_.columns, [&](const Column& column) {
             return column.categorical || is_number(column.place);
           });
  }

  /// Warns once on each topic.
  void doubt(const std::string& topic, const Record& record, std::string_view text) {
    if (doubted_.insert(topic).second)
      builder_.table.doubts.push_back(fmt::format("{}, line {}: {}", file_, record.line, text));
  }

  /// Tabs that line columns up come in runs. That is plain only where the row is too wide.
  void close_doubled_tabs(Record& record) {
    if (layout_.delimiter != '\t' || record.used() <= layout_.width) return;
    if (record.cells.size() - std::ranges::count(record.cells, "") != layout_.width) return;
    std::erase(record.cells, "");
    doubt("tabs", record,
          "this row, and any like it, is as wide as the others only if a run of tabs counts as "
          "one, and was read so");
  }

  /// Under a dropped column of names, a summary would pass for data. A word that comes again
  /// further up is a category.
  void refuse_summaries(std::size_t last_line) const {
    for (const auto& [word, lines] : summaries_) {
      if (lines.size() > 1) continue;
      if (lines.back() + kSummaryRows <= last_line) continue;
      fail("{}, line {}: the row {} looks like a summary, not data; delete it and any like it",
           file_, lines.back(), in_quotes(word));
    }
  }

  /// Fills the column's features from `first` on. Returns false if its value is missing.
  bool read_cell(const Record& record, const Column& column, std::size_t first) {
    const std::string_view cell = record.cells[column.place];
    if (!column.categorical) {
      values_[first] = parse_cell(cell, schema_.decimal).value_or(NAN);
      if (std::isfinite(values_[first])) return true;
    } else if (!is_missing(cell, true)) {
      std::fill_n(values_.data() + first, column.values.size(), 0.0);
      if (const std::optional<std::size_t> place = column.place_of(cell)) {
        values_[first + *place] = 1;
      } else if (options_.like != nullptr) {
        doubt("value of " + column.name, record,
              fmt::format("{} in column {} is not in the training data, so it, and any other new "
                          "value, counts as none of the known values",
                          in_quotes(cell), in_quotes(column.name)));
      }
      return true;
    }
    allow_only_missing(record, cell, column.name);
    return false;
  }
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
    std::size_t first = 0;
    for (const Column& column : schema_.columns) {
      complete = read_cell(record, column, first) && complete;
      first += column.categorical ? column.values.size() : 1;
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
    builder_.table.features.append_all(values_);
    builder_.end_row(label, number, record.line);
  }

  /// After a row of data, a line of plain numbers can only be another.
  void read_plain_rows(PlainRows& plain, RecordReader& reader, std::size_t& last_line) {
    for (std::span<const PlainRows::Row> rows; !(rows = plain.next(reader.rest())).empty();) {
      for (const PlainRows::Row& row : rows) {
        for (std::size_t j = 0; j < values_.size(); ++j)
          values_[j] = row.cells[schema_.columns[j].place];
        builder_.table.features.append_all(values_);
        last_line = reader.skip_line(row.line.size());
        builder_.end_row(row.label, row.cells[schema_.label_column], last_line);
      }
    }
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
      fail("{}: {} does not fit the decimal mark '{}'; write all numbers one way", place,
           in_quotes(cell), schema_.decimal);
    }
    fail(
        "{}: {} is not a number; correct it, encode the column with --categorical, or leave it out "
        "with --drop",
        place, in_quotes(cell));
  }

  void doubt_spellings(const Column& column) {
    std::map<std::string, std::string_view> spellings;
    for (const std::string& value : column.values) {
      const auto [first, is_new] =
          spellings.emplace(folded(value.substr(0, value.find_last_not_of('.') + 1)), value);
      if (is_new || options_.like != nullptr) continue;
      builder_.table.doubts.push_back(fmt::format(
          "{}: {} and {} in column {} count as two values; if they are one, spell them alike",
          file_, in_quotes(first->second), in_quotes(value), in_quotes(column.name)));
      return;
    }
  }

  /// A spreadsheet's row of sums may have no name. It stands first or last, and is half of the sum
  /// of all rows.
  void refuse_sums(std::size_t last_line) const {
    const Matrix& matrix = builder_.table.features;
    if (matrix.rows() < 5) return;
    const auto add = [&](std::vector<double>& to, std::size_t i, double weight) {
      matrix.for_each(i, [&](std::size_t j, double a) { to[j] += weight * a; });
      if (!builder_.table.targets.empty()) to.back() += weight * builder_.table.targets[i];
    };
    std::vector<double> sums(matrix.cols() + 1);
    for (std::size_t i = 0; i < matrix.rows(); ++i) add(sums, i, 1);
    for (const std::size_t i : {matrix.rows() - 1, std::size_t{0}}) {
      std::vector<double> rest = sums;
      add(rest, i, -2);
      // A column that agrees counts for it, and one that does not against it.
      int lead = 0;
      const auto weigh = [&](std::size_t j, int against) {
        if (j < sums.size() && sums[j] != 0)
          lead += std::abs(rest[j]) <= 1e-5 * std::abs(sums[j]) ? 1 : -against;
      };
      std::size_t j = 0;
      for (const Column& column : schema_.columns) {
        if (!column.categorical) weigh(j, 2);
        j += column.categorical ? column.values.size() : 1;
      }
      weigh(sums.size() - 1, 0);
      if (lead >= 2)
        fail(
            "{}, line {}: this row is the sum of the others; if it is a total, delete it, and if "
            "it is data, move it between two other rows",
            file_, i == 0 ? layout_.data_line : last_line);
    }
  }

  [[nodiscard]] std::string details() const {
    std::string text = schema_.header
                           ? "label " + in_quotes(schema_.label_name)
                           : fmt::format("no header, label in column {}", schema_.label_column + 1);
    if (layout_.header_line > 0)
      text = fmt::format("header on line {}, {}", layout_.header_line, text);
    if (layout_.row_names && schema_.label_column != 0 && schema_.columns[0].place != 0)
      text += ", row names in column 1";
    for (const Column& column : schema_.columns) {
      if (column.categorical)
        text += fmt::format(", {} encoded as {}", in_quotes(column.name),
                            counted(column.values.size(), "feature"));
    }
    return text;
  }

  std::string_view text_;
  const std::string& file_;
  const TableOptions& options_;
  Layout layout_;
  TableBuilder builder_;
  Schema& schema_;
  std::map<std::string, std::vector<std::size_t>>
      summaries_;  // The lines that start with each word.
  std::set<std::string> doubted_;
  std::vector<double> values_;
  std::vector<std::size_t> empty_columns_;
};

}  // namespace

Table read_delimited(TextReader& reader, const TableOptions& options) {
  const std::string text = reader.read_all();
  return DelimitedReader(text, infer_layout(text, reader.name(), options.layout), reader.name(),
                         options)
      .read();
}

Table read_declared(const DeclaredTable& declared, const std::string& file,
                    const TableOptions& options) {
  TableOptions with_points = options;
  with_points.layout.decimal = '.';
  return DelimitedReader(declared.text, declared.layout, file, with_points)
      .read(declared.format, declared.lines);
}

}  // namespace longsteps::io
