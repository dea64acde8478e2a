#include "io/table/layout.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

constexpr std::size_t kSampleRows = 300;
constexpr std::size_t kSampleCells = 300'000;

/// The first records of a text, and what their columns hold.
class Sample {
 public:
  Sample(std::string_view text, char delimiter) : reader_(text, delimiter) {
    std::map<std::size_t, std::size_t> votes;
    std::size_t cells = 0;
    for (Record record; rows.size() < kSampleRows && (cells < kSampleCells || rows.size() < 4) &&
                        reader_.next(record);) {
      if (record.comment) {
        ++comments;
        if (votes.empty()) last_comment = record;
        continue;
      }
      cells += record.cells.size();
      if (std::ranges::any_of(record.cells, is_numeric)) ++votes[record.cells.size()];
      rows.push_back(record);
    }
    const auto fewer = [](const auto& a, const auto& b) {
      return std::pair(a.second, a.first) < std::pair(b.second, b.first);
    };
    if (!votes.empty()) fields = std::ranges::max_element(votes, fewer)->first;
    std::vector<int> balance(fields);
    for (const Record& row : rows) {
      if (!usual(row)) continue;
      used = std::max(used, row.used());
      for (std::size_t j = 0; j < fields; ++j) {
        if (!is_missing(row.cells[j])) balance[j] += is_numeric(row.cells[j]) ? 1 : -1;
      }
    }
    for (const int lead : balance) numeric.push_back(lead >= 0);
  }

  /// As wide as most rows that hold a number, and holding one itself.
  [[nodiscard]] bool usual(const Record& row) const {
    return row.cells.size() == fields && std::ranges::any_of(row.cells, is_numeric);
  }

  /// Whether a cell is text where the column has numbers.
  [[nodiscard]] bool has_misplaced_text(const Record& row) const {
    for (std::size_t j = 0; j < std::min(fields, row.cells.size()); ++j) {
      if (numeric[j] && !is_missing(row.cells[j]) && !is_numeric(row.cells[j])) return true;
    }
    return false;
  }

  /// Whether the row shares a word, such as a label, with a row of data.
  [[nodiscard]] bool shares_a_word(const Record& row) const {
    for (std::size_t j = 0; j < std::min(fields, row.cells.size()); ++j) {
      const auto same = [&](const Record& other) {
        return &other != &row && usual(other) && folded(other.cells[j]) == folded(row.cells[j]);
      };
      if (!numeric[j] && !row.cells[j].empty() && std::ranges::any_of(rows, same)) return true;
    }
    return false;
  }

  [[nodiscard]] bool is_complete_data(const Record& row) const {
    return usual(row) && row.used() == used && !has_misplaced_text(row);
  }

  std::vector<Record> rows;
  std::optional<Record> last_comment;
  std::size_t comments = 0;
  std::size_t fields = 0;
  std::size_t used = 0;
  std::vector<bool> numeric;

 private:
  RecordReader reader_;
};

std::size_t distinct_names(const Record& row) {
  std::set<std::string_view> names(row.cells.begin(), row.cells.end());
  return names.size() - names.count("");
}

/// How many numbers the row holds if they count up one by one, as default names and years do.
std::size_t counting_cells(const Record& row) {
  std::vector<double> numbers;
  for (const std::string_view cell : row.cells) {
    if (const auto value = parse_cell(cell, '.')) numbers.push_back(*value);
  }
  const auto jumps = [](double a, double b) { return b != a + 1 || a != std::floor(a); };
  return std::ranges::adjacent_find(numbers, jumps) == numbers.end() ? numbers.size() : 0;
}

enum class Role { title, names, data, unclear };

/// What a row above the first complete row of data is.
Role role_of(const Record& row, const Sample& sample) {
  const bool only_text = std::ranges::none_of(row.cells, is_numeric);
  // A column may be named like one of its labels: "y" above "y" and "n".
  if (sample.shares_a_word(row) && !(only_text && sample.has_misplaced_text(row)))
    return Role::data;
  const bool full =
      2 * distinct_names(row) > sample.used || (row.used() == sample.used && row.cells[0].empty());
  if (only_text) {
    if (std::ranges::all_of(row.cells, [](std::string_view cell) { return is_missing(cell); }))
      return Role::data;
    return full ? Role::names : Role::title;
  }
  const bool opens_with_text = !is_numeric(row.cells[0]) && !is_missing(row.cells[0]);
  if (opens_with_text && row.used() < sample.used &&
      (row.cells.size() < sample.fields || sample.numeric[0]))
    return Role::title;
  if (!sample.has_misplaced_text(row)) return Role::data;
  return counting_cells(row) >= (row.cells[0] == "0" ? 2 : 3) ? Role::names : Role::unclear;
}

[[noreturn]] void fail_unclear_header(std::string_view file, const Record& row,
                                      std::string_view why) {
  fail(
      "{}, line {}: this row could be a header or data, because {} ({}); say which with --header "
      "or --no-header",
      file, row.line, why, listed(row.cells));
}

/// Years, or the names 0, 1, 2, ... that pandas gives columns unless told otherwise.
bool looks_like_default_names(const Record& row, const Sample& sample) {
  const auto has_fraction = [](const Record& other) {
    return std::ranges::any_of(other.cells, [](std::string_view cell) {
      return cell.find_first_of(".,") != std::string_view::npos;
    });
  };
  const std::size_t unnamed = row.cells[0].empty() ? 1 : 0;
  if (row.used() < 3) return false;
  const double first = parse_number(row.cells[unnamed]).value_or(-1);
  return (first == 0 || (first >= 1900 && first <= 2100)) &&
         counting_cells(row) + unnamed == row.used() && !has_fraction(row) &&
         std::ranges::any_of(sample.rows, has_fraction);
}

struct Split {
  const Record* header = nullptr;
  std::size_t first_data = 0;
};

Split split_sample(const Sample& sample, std::string_view file, std::optional<bool> wanted) {
  const std::span<const Record> rows = sample.rows;
  const auto complete = static_cast<std::size_t>(
      std::ranges::find_if(rows, [&](const Record& row) { return sample.is_complete_data(row); }) -
      rows.begin());
  std::vector<Role> roles;
  for (const Record& row : rows.first(complete)) roles.push_back(role_of(row, sample));
  Split split;
  // Of a title, group names, column names and units, the column names are the most varied.
  for (std::size_t i = 0; i < complete && wanted != false; ++i) {
    if (roles[i] == Role::data && is_numeric(rows[i].cells[0])) break;
    if (roles[i] == Role::names &&
        (split.header == nullptr || distinct_names(rows[i]) > distinct_names(*split.header))) {
      split = {&rows[i], i + 1};
    }
  }
  const auto skippable = [&](Role role) {
    return role == Role::title || (role == Role::names && wanted != false);
  };
  // Under a header, a row with a label in it is data, however odd its numbers.
  const auto labelled = [&](const Record& row) {
    return split.header != nullptr && sample.shares_a_word(row);
  };
  while (split.first_data < complete && skippable(roles[split.first_data]) &&
         !labelled(rows[split.first_data]))
    ++split.first_data;
  if (split.header != nullptr || split.first_data == rows.size() || wanted == false) return split;

  const Record& first = rows[split.first_data];
  if (sample.last_comment && !wanted) {  // numpy.savetxt writes its header as a comment.
    const Record& comment = *sample.last_comment;
    if (comment.used() == sample.used && std::ranges::none_of(comment.cells, is_numeric) &&
        distinct_names(comment) > 1) {
      return {&comment, split.first_data};
    }
  }
  if (wanted) return {&first, split.first_data + 1};
  if (split.first_data < complete && roles[split.first_data] == Role::unclear)
    fail_unclear_header(file, first, "it mixes names and numbers");
  if (looks_like_default_names(first, sample))
    fail_unclear_header(file, first, "its numbers count up");
  return split;
}

/// Whether the first column holds whole numbers, all different, as row numbers do even when
/// shuffled.
bool numbers_its_rows(std::span<const Record> data) {
  std::set<std::string_view> seen;
  for (const Record& row : data) {
    if (row.cells[0].find_first_not_of("0123456789") != std::string_view::npos ||
        !seen.insert(row.cells[0]).second)
      return false;
  }
  return data.size() > 1;
}

/// R's write.table leaves the column of row names out of the header.
bool lacks_first_name(const Sample& sample, const Record& header, std::span<const Record> data) {
  return header.cells.size() + 1 == sample.fields && sample.used == sample.fields &&
         (!sample.numeric[0] || (numbers_its_rows(data) && data[0].cells[0] == "1"));
}

}  // namespace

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

Layout infer_layout(std::string_view text, std::string_view file, const LayoutOptions& options) {
  Layout layout;
  layout.delimiter = options.delimiter ? *options.delimiter : infer_delimiter(text);
  const Sample sample(text, layout.delimiter);
  layout.data_offset = text.size();
  if (sample.fields == 0) {
    if (sample.rows.size() < 2) return layout;
    fail(
        "{}, line {}: no field holds a number ({}); give LIBSVM or delimited numbers, and "
        "--delimiter if it is an unusual one",
        file, sample.rows[1].line, listed(sample.rows[1].cells));
  }
  const Split split = split_sample(sample, file, options.header);
  const std::span<const Record> data = std::span(sample.rows).subspan(split.first_data);
  layout.width = sample.used;
  if (split.header != nullptr) {
    check_record(*split.header, file);
    const bool shifted = lacks_first_name(sample, *split.header, data);
    if (shifted) layout.header.emplace_back();
    // pandas and R's write.csv give that column an empty name.
    layout.row_names =
        shifted || (split.header->cells[0].empty() && sample.used > 2 && numbers_its_rows(data));
    layout.header.insert(layout.header.end(), split.header->cells.begin(),
                         split.header->cells.end());
    layout.width = std::max(split.header->used(), std::min(sample.used, layout.header.size()));
    layout.header.resize(layout.width);
    layout.header_line = split.header->line;
    if (split.header->comment && layout.header[0].size() > 1)
      layout.header[0] = trimmed(split.header->cells[0].substr(1));
  }
  layout.skipped = split.first_data - (split.header != nullptr && !split.header->comment ? 1 : 0);
  if (!data.empty()) {
    layout.data_offset = data[0].offset;
    layout.data_line = data[0].line;
  }
  // Comments just above the first row are left to the reader, which doubts those that look like
  // rows.
  if (!data.empty() && split.header != nullptr && split.header + 1 == data.data()) {
    RecordReader below(text, layout.delimiter, split.header->offset, split.header->line);
    Record next;
    if (below.next(next) && below.next(next))
      std::tie(layout.data_offset, layout.data_line) = std::pair(next.offset, next.line);
  }
  for (std::size_t j = 0; j < layout.width; ++j) {
    const auto blank = [j](const Record& row) {
      return j >= row.cells.size() || row.cells[j].empty();
    };
    const bool unnamed = layout.header.empty() || layout.header[j].empty();
    layout.unused.push_back((j == 0 && layout.row_names) ||
                            (unnamed && std::ranges::all_of(data, blank)));
  }
  return layout;
}

bool Layout::is_filler(const Record& record) const {
  return record.comment ||
         (!header.empty() && record.cells.size() >= width && !is_numeric(header.back()) &&
          std::equal(header.begin(), header.end(), record.cells.begin()));
}

void Layout::check(const Record& record, std::string_view file) const {
  check_record(record, file);
  if (record.cells.size() < width || record.used() > width) {
    fail(
        "{}, line {}: {} fields, not {}; mend the row, or give --delimiter if the fields are split "
        "wrongly",
        file, record.line, record.cells.size() < width ? record.cells.size() : record.used(),
        width);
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
