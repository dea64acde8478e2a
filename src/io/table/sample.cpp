#include "io/table/sample.hpp"

#include <algorithm>
#include <map>

#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace longsteps::io {

constexpr std::size_t kSampleRows = 300;
constexpr std::size_t kSampleCells = 300'000;

Sample::Sample(std::string_view text, char split_at)
    : delimiter(split_at), reader_(text, split_at) {
  std::map<std::size_t, std::size_t> votes;
  std::size_t cells = 0;
  for (Record record; rows.size() < kSampleRows && (cells < kSampleCells || rows.size() < 4) &&
                      reader_.next(record);) {
    if (record.comment) {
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

bool Sample::usual(const Record& row) const {
  return row.cells.size() == fields && std::ranges::any_of(row.cells, is_numeric);
}

bool Sample::has_misplaced_text(const Record& row) const {
  for (std::size_t j = 0; j < std::min(fields, row.cells.size()); ++j) {
    if (numeric[j] && !is_missing(row.cells[j]) && !is_numeric(row.cells[j])) return true;
  }
  return false;
}

bool Sample::shares_a_word(const Record& row) const {
  for (std::size_t j = 0; j < std::min(fields, row.cells.size()); ++j) {
    const auto same = [&](const Record& other) {
      return &other != &row && usual(other) && folded(other.cells[j]) == folded(row.cells[j]);
    };
    if (!numeric[j] && !row.cells[j].empty() && std::ranges::any_of(rows, same)) return true;
  }
  return false;
}

bool Sample::is_complete_data(const Record& row) const {
  return usual(row) && row.used() == used && !has_misplaced_text(row);
}

}  // namespace longsteps::io
