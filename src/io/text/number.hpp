#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace longsteps::io {

/// A whole text as a decimal number, in any locale, with an optional '+'. "nan", "inf" and
/// overflow give a value that is not finite, so that callers can name that cause.
std::optional<double> parse_number(std::string_view text);

/// The same, or a fraction of two such numbers, as in 3/2.
std::optional<double> parse_fraction(std::string_view text);

/// A number as a spreadsheet shows it, given the decimal mark '.' or ','. It may have grouped
/// thousands, a currency or percent sign, an accountant's minus, or be TRUE or FALSE.
std::optional<double> parse_cell(std::string_view cell, char decimal);

/// Whether the cell is a number under either decimal mark.
bool is_numeric(std::string_view cell);

/// Whether the cell is a measurement known only by a bound, such as "<0.05".
bool is_censored(std::string_view cell);

/// Whether the cell stands for no value: empty, "?", "NA", "#DIV/0!" and the like. For a label,
/// words that could name a class ("-", "none") do not count.
bool is_missing(std::string_view cell, bool label = false);

/// Works out a file's decimal mark from its cells.
class DecimalEvidence {
 public:
  /// Returns true once a cell has settled the matter.
  bool look(std::string_view cell);

  /// None if cells such as "1,234" leave two readings open.
  [[nodiscard]] std::optional<char> mark(char delimiter) const;
  [[nodiscard]] const std::string& doubtful() const { return doubtful_; }

 private:
  std::optional<char> settled_;
  std::string doubtful_;
};

}  // namespace longsteps::io
