#include "io/table/layout.hpp"

#include <algorithm>

#include "io/table/sample.hpp"
#include "io/text/number.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {

char infer_delimiter(std::string_view text) {
  for (const std::string_view hint : {"sep=", "\"sep="}) {  // Excel's way of naming it.
    if (text.starts_with(hint) && text.size() > hint.size() && text[hint.size()] != '\n')
      return text[hint.size()];
  }
  char best = ',';
  double best_score = 0;
  for (const char delimiter : {'\t', ';', ',', '|', kBlanks}) {
    const Sample sample(text, delimiter);
    if (sample.fields < 2) continue;
    double score = 0;
    for (const Record& row : sample.rows) {
      if (!sample.usual(row) || !row.fault.empty()) continue;
      // A wrong delimiter leaves the right one inside the cells.
      const auto clean = [](std::string_view cell) {
        const bool run_together = cell.find(' ') != std::string_view::npos &&
                                  cell.find_first_not_of("0123456789 -") == std::string_view::npos;
        return is_numeric(cell) ||
               (!run_together && cell.find_first_of(",;\t|") == std::string_view::npos);
      };
      score += static_cast<double>(std::ranges::count_if(row.cells, clean)) /
               static_cast<double>(sample.fields);
    }
    score /= static_cast<double>(sample.rows.size());
    if (score > 1.05 * best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

LineKind Layout::kind_of(const Record& record) const {
  if (record.line == header_line) return LineKind::header;
  if (record.comment) return LineKind::comment;
  if (record.offset < data_offset)
    return header_line > 0 && record.line > header_line ? LineKind::units : LineKind::title;
  const bool repeats_header = header_line > 0 && record.cells.size() >= width &&
                              std::equal(header.begin(), header.end(), record.cells.begin());
  return repeats_header ? LineKind::header : LineKind::data;
}

void Layout::check_quotes(const Record& record, std::string_view file) const {
  if (record.raw.find('\n') == std::string_view::npos) return;
  std::string unquoted(record.raw);
  std::erase(unquoted, '"');
  RecordReader lines(unquoted, delimiter);
  std::size_t rows = 0;
  for (Record line; lines.next(line);)
    rows += line.cells.size() == width && std::ranges::any_of(line.cells, is_numeric) ? 1 : 0;
  if (rows < 2) return;
  fail(
      "{}, line {}: a quote opens here and closes on line {}, which would make {} rows into one; "
      "delete the stray quotes, or quote those fields whole and double the quotes in them",
      file, record.line, record.line + count_lines(record.raw) - 1, rows);
}

void Layout::check(const Record& record, std::string_view file) const {
  check_record(record, file);
  check_quotes(record, file);
  if (record.cells.size() < width || record.used() > width) {
    fail("{}, line {}: {} fields, not {}; mend the row{}", file, record.line,
         record.cells.size() < width ? record.cells.size() : record.used(), width,
         delimiter_given ? "" : ", or give --delimiter if the fields are split wrongly");
  }
}

char infer_decimal(std::string_view text, const Layout& layout,
                   const std::vector<std::size_t>& columns, std::string_view file,
                   std::string_view remedy) {
  DecimalEvidence evidence;
  RecordReader reader = layout.rows(text);
  std::size_t doubt_line = 0;
  bool settled = false;
  for (Record record; !settled && reader.next(record);) {
    if (record.comment || record.cells.size() < layout.width) continue;
    settled =
        std::ranges::any_of(columns, [&](std::size_t j) { return evidence.look(record.cells[j]); });
    if (doubt_line == 0 && !evidence.mark(layout.delimiter)) doubt_line = record.line;
  }
  if (const auto mark = evidence.mark(layout.delimiter)) return *mark;
  fail(
      "{}, line {}: numbers such as {} are ambiguous, as the mark could be decimal or group "
      "thousands; {}",
      file, doubt_line, in_quotes(evidence.doubtful()), remedy);
}

}  // namespace longsteps::io
