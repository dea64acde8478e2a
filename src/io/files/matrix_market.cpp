#include "io/files/matrix_market.hpp"

#include <charconv>
#include <cmath>
#include <limits>

#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "io/text/text_reader.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

constexpr std::uint64_t kMostEntries = std::numeric_limits<std::int32_t>::max();

struct MatrixEntry {
  std::uint32_t row;
  std::uint32_t column;
  double value;
};

class MatrixMarketReader {
 public:
  explicit MatrixMarketReader(std::unique_ptr<Source> source) : text_(std::move(source)) {
    read_banner();
    if (!next_line()) fail("{} ends before the line that gives its size; write it again", name());
    rows = whole("number of rows", 1, kMostEntries);
    columns = whole("number of columns", 1, kMostEntries);
    if (symmetric && rows != columns)
      refuse(fmt::format(
          "a symmetric matrix must be square, not {} x {}; correct the size or the banner", rows,
          columns));
    stated_ = !dense_     ? whole("number of entries", 0, kMostEntries)
              : symmetric ? rows * (rows + 1) / 2
                          : rows * columns;
    end_line();
  }

  [[nodiscard]] const std::string& name() const { return text_.name(); }

  /// As they are written, but counting from 0, and with no zeros.
  Buffer<MatrixEntry> entries() {
    Buffer<MatrixEntry> found;
    MatrixEntry place{};
    for (std::uint64_t count = 0; count < stated_; ++count) {
      if (!next_line())
        fail(
            "{} ends at line {}, after {} of its {} entries; write it again, or correct that "
            "number",
            name(), line_number_, count, stated_);
      if (!dense_) place = {index("row", rows), index("column", columns), 0};
      place.value = pattern_ ? 1 : value();
      end_line();
      if (place.value != 0) found.push_back(checked_side(place));
      if (dense_ && ++place.row == rows)
        place = {symmetric ? place.column + 1 : 0, place.column + 1, 0};
    }
    if (next_line())
      refuse(fmt::format(
          "more entries than the {} that the file states; correct that number, or delete the rest",
          stated_));
    return found;
  }

  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  bool symmetric = false;

 private:
  void read_banner() {
    std::string banner;
    while (banner.empty() && next_line(true)) banner = folded(line_);
    std::string_view words = banner;
    if (const std::string_view mark = take_word(words);
        (mark != "%%matrixmarket" && mark != "%matrixmarket") || take_word(words) != "matrix")
      fail(
          "{} is not in MatrixMarket form; its first line must be like \"%%MatrixMarket matrix "
          "coordinate real symmetric\"",
          name());
    const auto choice = [&](std::initializer_list<std::string_view> known) {
      const std::string_view word = take_word(words);
      if (std::ranges::count(known, word) == 0)
        refuse(
            fmt::format("the banner has {} where it needs one of {}; only a real symmetric matrix "
                        "can be solved",
                        in_quotes(word), listed(std::vector(known))));
      return word;
    };
    dense_ = choice({"coordinate", "array"}) == "array";
    pattern_ = choice({"real", "integer", "unsigned-integer", "pattern", "double"}) == "pattern";
    symmetric = choice({"general", "symmetric"}) == "symmetric";
    if (dense_ && pattern_) refuse("an array cannot be a pattern; correct the banner");
  }

  /// Moves to the next line that is not blank, nor a comment unless those are wanted.
  bool next_line(bool comments = false) {
    while (!lines_.empty() || !(lines_ = text_.next_lines()).empty()) {
      ++line_number_;
      line_ = trimmed(take_line(lines_));
      if (!line_.empty() && (comments || line_[0] != '%')) return true;
    }
    return false;
  }

  void end_line() {
    if (const std::string_view rest = take_word(line_); !rest.empty() && rest[0] != '%')
      refuse(
          fmt::format("{} is one field too many; correct the line or the banner", in_quotes(rest)));
  }

  std::uint64_t whole(std::string_view what, std::uint64_t least, std::uint64_t most) {
    const std::string_view word = take_word(line_);
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || end != word.data() + word.size() || number < least || number > most)
      refuse(fmt::format("the {} is {}, which is out of range; give a whole number from {} to {}",
                         what, in_quotes(word), least, most));
    return number;
  }

  std::uint32_t index(std::string_view what, std::uint64_t count) {
    return static_cast<std::uint32_t>(whole(what, 1, count) - 1);
  }

  double value() {
    const std::string_view word = take_word(line_);
    std::optional<double> number = parse_number(word);
    if (const std::size_t at = number ? word.size() : word.find_first_of("dD"); at < word.size())
      number = parse_number(std::string(word).replace(at, 1, "e"));  // Fortran's exponent.
    if (!number || !std::isfinite(*number))
      refuse(fmt::format(
          "the value {} is not a finite number; write one such as -2.5e3, with a decimal point",
          in_quotes(word)));
    return number.value_or(0);
  }

  /// An entry and its mirror image would be counted twice.
  MatrixEntry checked_side(const MatrixEntry& entry) {
    if (!symmetric || entry.row == entry.column) return entry;
    const bool above = entry.column > entry.row;
    if (std::exchange(above_, above) == !above)
      refuse(
          "a symmetric file holds one triangle, but this has entries in both; delete one, or call "
          "it general");
    return entry;
  }

  [[noreturn]] void refuse(std::string_view why) const {
    fail("{}, line {}: {}", name(), line_number_, why);
  }

  TextReader text_;
  std::string_view lines_;
  std::string_view line_;
  std::size_t line_number_ = 0;
  std::uint64_t stated_ = 0;
  bool dense_ = false;
  bool pattern_ = false;
  std::optional<bool> above_;
};

}  // namespace

Csr<std::int32_t> read_matrix(std::unique_ptr<Source> source) {
  MatrixMarketReader file(std::move(source));
  if (file.rows != file.columns)
    fail("{} is {} x {}, which is not square; give a symmetric positive definite matrix",
         file.name(), file.rows, file.columns);
  const Buffer<MatrixEntry> entries = file.entries();
  if (entries.size() < file.rows) {
    std::vector<bool> has_diagonal(entries.size() + 1);
    for (const MatrixEntry& one : entries) {
      if (one.row == one.column && one.row < has_diagonal.size()) has_diagonal[one.row] = true;
    }
    fail(
        "{}: the diagonal entry of row {} is zero or absent, so the matrix is not positive "
        "definite",
        file.name(),
        std::find(has_diagonal.begin(), has_diagonal.end(), false) - has_diagonal.begin() + 1);
  }
  if ((file.symmetric ? 2 : 1) * entries.size() > kMostEntries)
    fail("{} is over the limit of {} entries; solve it from C++ or Python", file.name(),
         kMostEntries);
  return Csr<std::int32_t>::of(file.rows, [&](const auto& add) {
    for (const auto& [row, column, value] : entries) {
      add(row, column, value);
      if (file.symmetric && row != column) add(column, row, value);
    }
  });
}

std::vector<double> read_vector(std::unique_ptr<Source> source, std::size_t size) {
  MatrixMarketReader file(std::move(source));
  if (std::min(file.rows, file.columns) != 1 || file.rows * file.columns != size)
    fail("{} is {} x {}, but the matrix needs one column of {} entries", file.name(), file.rows,
         file.columns, size);
  std::vector<double> vector(size);
  for (const auto& [row, column, value] : file.entries()) vector[row + column] += value;
  return vector;
}

}  // namespace longsteps::io
