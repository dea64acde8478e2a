#include "io/files/step_list.hpp"

#include <algorithm>
#include <cmath>

#include "io/table/layout.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps::io {
namespace {

constexpr std::string_view kUsePoints =
    "write the steps one a line with decimal points, or as a JSON array";
constexpr auto kNone = std::string_view::npos;

void add_step(std::vector<double>& steps, std::string_view cell, char decimal,
              std::string_view file, std::size_t line) {
  const double step =
      (cell.find('/') != kNone ? parse_fraction(cell) : parse_cell(cell, decimal)).value_or(NAN);
  if (!std::isfinite(step))
    fail("{}, line {}: {} is not a finite number; correct that step", file, line, in_quotes(cell));
  if (std::abs(step) > 1e13 && std::ranges::count(cell, decimal == '.' ? ',' : '.') > 0) {
    fail(
        "{}, line {}: {} looks like a step whose decimal point a spreadsheet took for grouping; "
        "import the original file with the point as its decimal mark",
        file, line, in_quotes(cell));
  }
  if (steps.size() == kMaxSteps)
    fail("{} has more than the limit of {} steps; use fewer", file, kMaxSteps);
  steps.push_back(step);
}

/// pandas and R write a vector as two columns, of which the first has no name and numbers the rows.
bool is_indexed_vector(const Record& header) {
  return header.line == 1 && header.cells.size() == 2 && header.cells[0].empty();
}

/// A table of two or more columns under a header with `h`, as gen writes it.
std::optional<std::vector<double>> parse_table(std::string_view text, std::string_view file) {
  for (const char delimiter : {',', ';', '\t', kBlanks}) {
    RecordReader reader(text.substr(0, 4096), delimiter);
    Record header;
    while (reader.next(header) &&
           (header.comment || !(header.column_named("h") || is_indexed_vector(header)))) {
    }
    const bool vector = delimiter != '\t' && is_indexed_vector(header) &&
                        (header.cells[1] == "0" || !is_numeric(header.cells[1]));
    const std::size_t h = vector ? 1 : header.column_named("h").value_or(kNone);
    const bool all_names = !header.comment && !header.column_named("=") &&
                           std::ranges::none_of(header.cells, is_numeric);
    if (h == kNone || header.used() < 2 || !(vector || all_names)) continue;
    const std::size_t i = vector ? 0 : header.column_named("i").value_or(kNone);
    Layout layout;
    layout.delimiter = delimiter;
    layout.delimiter_given = true;
    layout.width = header.used();
    layout.data_offset = header.offset;
    layout.data_line = header.line;
    const char decimal = infer_decimal(text, layout, {h}, file, kUsePoints);
    std::vector<double> steps;
    RecordReader rows = layout.rows(text);
    std::optional<double> first_index;
    Record record;
    rows.next(record);
    while (rows.next(record)) {
      if (record.comment) continue;
      layout.check(record, file);
      if (i != kNone) {
        const std::optional<double> index = parse_cell(record.cells[i], decimal);
        if (!first_index) first_index = index == 1 ? 1 : 0;
        const double expected = *first_index + static_cast<double>(steps.size());
        if (index != expected) {
          fail(
              "{}, line {}: i is {} where {} belongs; the order of steps matters, so sort the rows "
              "by i and restore any that are lost",
              file, record.line, in_quotes(record.cells[i]), expected);
        }
      }
      add_step(steps, record.cells[h], decimal, file, record.line);
    }
    return steps;
  }
  return std::nullopt;
}

/// The text with comments, a heading and enclosing brackets blanked out; lines keep their numbers.
std::string bare_numbers(std::string_view text, std::string_view file) {
  std::string bare;
  bool started = false;
  while (!text.empty()) {
    std::string_view line = take_line(text);
    if (started && is_overflowed_cell(line) && !text.starts_with('#') && !bare.ends_with("\n\n")) {
      fail(
          "{}: a line of {} may be a step in a spreadsheet column that was too narrow; restore the "
          "step, or delete the line",
          file, in_quotes(line));
    }
    if (!is_missing(line)) line = line.substr(0, line.find('#'));
    line = trimmed(line);
    const bool heading = !started && line.find_first_of("0123456789") == kNone &&
                         !is_missing(line) && !is_numeric(line) && !line.starts_with('[');
    if (heading && folded(line).find("stepsize") != kNone) {
      fail("{}: a stepsize is h / L, and the steps h are needed; give the column h, and head it h",
           file);
    }
    if (heading && (folded(line) == "i" || folded(line) == "\"i\"" || folded(line) == "index"))
      fail("{}: the column {} numbers the steps, and is not the steps; give the column h", file,
           in_quotes(line));
    if (heading || (comment_mark(line) > 0 && !is_missing(line))) line = {};
    if (!started && folded(line.substr(0, line.find_first_of(" ="))) == "h")
      line = trimmed(line.substr(line.find('=') + 1));
    started = started || !line.empty();
    bare.append(line) += '\n';
  }
  const std::size_t open = bare.find_first_not_of(" \n");
  const std::size_t close = bare.find_last_not_of(" \n;");
  if (open != kNone && close != kNone && bare[open] == '[' && bare[close] == ']') {
    bare = bare.substr(open + 1, close - open - 1).insert(0, open, '\n');
    std::ranges::replace(bare, '\n', ' ');
  }
  return bare;
}

/// Whether commas stand between the numbers, and not inside them.
bool commas_separate(std::string_view text, std::string_view file) {
  if (text.find_first_of(";\t") != kNone || text.find(',') == kNone) return false;
  if (text.find_first_of(".\"") != kNone) return true;
  RecordReader reader(text, kBlanks);
  std::size_t cells = 0;
  bool counts_up = true;
  for (Record record; reader.next(record);) {
    for (const std::string_view cell : record.cells) {
      if (cell.starts_with(',') || cell.ends_with(',') || cell.find(',') != cell.rfind(','))
        return true;
      counts_up = counts_up && cell.starts_with(std::to_string(cells) + ',');
      ++cells;
    }
  }
  if (cells == 1 || counts_up) {
    fail("{}: the commas could be decimal or stand between numbers ({}); {}", file,
         in_quotes(trimmed(text)), kUsePoints);
  }
  return false;
}

/// Calls visit(cell, line) for each number, and refuses a grid or a triangle, whose order would be
/// a guess.
template <class Visit>
void for_each_number(std::string_view text, std::string_view file, Visit visit) {
  RecordReader reader(text, kBlanks);
  std::size_t rows = 0;
  std::size_t widest = 0;
  for (Record record; reader.next(record); ++rows) {
    check_record(record, file);
    widest = std::max(widest, record.cells.size());
    for (const std::string_view cell : record.cells) visit(cell, record.line);
  }
  if (rows > 1 && widest > 1) {
    fail(
        "{} has {} rows of up to {} numbers; give one row or one column, or a header that calls "
        "the steps' column h",
        file, rows, widest);
  }
}

/// Turns the separators into blanks. A line that ends in one runs on into the next.
void blank_separators(std::string& text, char separator, std::string_view file) {
  bool quoted = false;
  bool after_separator = false;
  bool in_line = false;
  bool gap = false;
  std::size_t line = 1;
  for (char& c : text) {
    if (c == '"') quoted = !quoted;
    if (c == '\n') {
      ++line;
      gap = false;
      in_line = false;
      if (std::exchange(after_separator, false)) c = ' ';
    } else if (c == separator && !quoted) {
      gap = in_line && after_separator;
      after_separator = true;
      c = ' ';
    } else if (c != ' ') {
      if (gap)
        fail("{}, line {}: a step is missing between two separators; fill it in", file, line);
      after_separator = false;
      in_line = true;
    }
  }
}

}  // namespace

std::vector<double> parse_step_list(std::string_view text, std::string_view file) {
  if (auto steps = parse_table(text, file)) return std::move(*steps);
  std::string bare = bare_numbers(text, file);
  const char separator = commas_separate(bare, file) ? ',' : ';';
  const bool mixed_marks = separator == ',' && bare.find(",\n") == kNone &&
                           bare.find('"') == kNone && trimmed(bare).find('\n') != kNone;
  blank_separators(bare, separator, file);
  DecimalEvidence evidence;
  for_each_number(bare, file, [&](std::string_view cell, std::size_t) { evidence.look(cell); });
  if (mixed_marks)
    fail(
        "{} has commas on some lines of a column, which could be decimal or stand between numbers; "
        "{}",
        file, kUsePoints);
  const std::optional<char> decimal = evidence.mark(kBlanks);
  if (!decimal)
    fail("{}: in {}, the comma could be decimal or group thousands; {}", file,
         in_quotes(evidence.doubtful()), kUsePoints);
  std::vector<double> steps;
  for_each_number(bare, file, [&](std::string_view cell, std::size_t line) {
    add_step(steps, cell, *decimal, file, line);
  });
  if (steps.empty() && !trimmed(text).empty() && folded(trimmed(text)) != "h" &&
      trimmed(text) != "[]") {
    fail("{} holds no steps; give numbers in a row or a column, or an output of gen", file);
  }
  return steps;
}

}  // namespace longsteps::io
