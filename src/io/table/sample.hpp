#pragma once

#include <optional>
#include <vector>

#include "io/text/records.hpp"

namespace longsteps::io {

/// The first records of a text, and what their columns hold.
class Sample {
 public:
  Sample(std::string_view text, char split_at);

  /// As wide as most rows that hold a number, and holding one itself.
  [[nodiscard]] bool usual(const Record& row) const;
  /// Whether a cell is text where the column has numbers.
  [[nodiscard]] bool has_misplaced_text(const Record& row) const;
  /// Whether the row shares a word, such as a label, with a row of data.
  [[nodiscard]] bool shares_a_word(const Record& row) const;
  [[nodiscard]] bool is_complete_data(const Record& row) const;

  char delimiter;
  std::vector<Record> rows;            ///< Without the comments.
  std::optional<Record> last_comment;  ///< Above the first row that holds a number.
  std::size_t fields = 0;              ///< Of a usual row; 0 if no row holds a number.
  std::size_t used = 0;                ///< The same, less the columns at the end that are empty.
  std::vector<bool> numeric;

 private:
  RecordReader reader_;
};

}  // namespace longsteps::io
