#pragma once

// Every line of a file is data, a header, or skipped for one of these reasons.

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

namespace longsteps::io {

enum class LineKind { data, dropped, header, title, units, comment, continued };

/// Counts lines by kind. Those that are never counted are blank.
class LineCounts {
 public:
  void add(LineKind kind, std::size_t count = 1) {
    counts_.at(static_cast<std::size_t>(kind)) += count;
  }
  [[nodiscard]] std::size_t of(LineKind kind) const {
    return counts_.at(static_cast<std::size_t>(kind));
  }
  /// Such as "12 lines: 9 data, 1 header, 2 blank".
  [[nodiscard]] std::string describe(std::size_t lines) const;

 private:
  std::array<std::size_t, 7> counts_{};
};

std::size_t count_lines(std::string_view text);

/// The length of the mark that opens a comment: #, %, // or a Markdown fence. 0 if there is none.
std::size_t comment_mark(std::string_view line);

/// "#DIV/0!", "#NAME?", "#WERT!": a spreadsheet's error in any language, and so no comment.
bool is_spreadsheet_error(std::string_view cell);

/// The "#####" that a spreadsheet shows in a column that is too narrow.
bool is_overflowed_cell(std::string_view cell);

}  // namespace longsteps::io
