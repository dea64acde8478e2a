#include "io/text/number.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "io/text/lines.hpp"
#include "io/text/text.hpp"

namespace longsteps::io {
namespace {

constexpr std::array<std::string_view, 4> kMinusSigns{"-", "\u2212", "\u2013", "\u2011"};
constexpr std::array<std::string_view, 4> kCurrencies{"$", "\u20ac", "\u00a3", "\u00a5"};
constexpr std::array<std::string_view, 6> kGroupMarks{" ",      "\u00a0", "\u202f",
                                                      "\u2009", "'",      "\u2019"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool strip_front(std::string_view& text, std::span<const std::string_view> marks) {
  const auto mark =
      std::ranges::find_if(marks, [&](std::string_view m) { return text.starts_with(m); });
  if (mark != marks.end()) text.remove_prefix(mark->size());
  return mark != marks.end();
}

bool strip_back(std::string_view& text, std::span<const std::string_view> marks) {
  const auto mark =
      std::ranges::find_if(marks, [&](std::string_view m) { return text.ends_with(m); });
  if (mark != marks.end()) text.remove_suffix(mark->size());
  return mark != marks.end();
}

std::string_view take_digits(std::string_view& text) {
  const auto count =
      static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

/// An unsigned number with any grouping of thousands, rewritten for `parse_number`.
std::optional<std::string> plain_digits(std::string_view text, char decimal) {
  std::string plain(take_digits(text));
  const std::array<std::string_view, 1> other_mark{decimal == '.' ? "," : "."};
  const bool may_group = !plain.empty() && plain.size() <= 3 && plain[0] != '0';
  // One number has one kind of mark between its groups.
  const std::span<const std::string_view> marks =
      text.starts_with(other_mark[0]) ? std::span<const std::string_view>(other_mark) : kGroupMarks;
  while (may_group && strip_front(text, marks)) {
    const std::string_view group = take_digits(text);
    if (group.size() != 3) return std::nullopt;
    plain += group;
  }
  if (text.starts_with(decimal)) {
    text.remove_prefix(1);
    plain += '.';
    plain += take_digits(text);
  }
  if (text.empty()) return plain;
  // Fortran writes D before an exponent, always with a sign.
  const bool fortran = text.starts_with("D+") || text.starts_with("D-");
  if (text[0] != 'e' && text[0] != 'E' && !fortran) return std::nullopt;
  return plain + 'e' + std::string(text.substr(1));
}

std::optional<double> parse_decorated(std::string_view cell, char decimal) {
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  if (cell.size() > 3 && cell.starts_with("=\"") && cell.ends_with('"'))
    cell = cell.substr(2, cell.size() - 3);
  int minuses = 0;
  if (cell.starts_with('(') && cell.ends_with(')')) {
    cell = cell.substr(1, cell.size() - 2);
    ++minuses;
  }
  if (cell.starts_with('+')) cell.remove_prefix(1);
  minuses += strip_front(cell, kMinusSigns) ? 1 : 0;
  if (strip_front(cell, kCurrencies) || strip_back(cell, kCurrencies)) {
    cell = trimmed(cell);
    minuses += strip_front(cell, kMinusSigns) ? 1 : 0;
  }
  minuses += strip_back(cell, kMinusSigns) ? 1 : 0;
  const bool percent = cell.ends_with('%');
  if (percent) cell = trimmed(cell.substr(0, cell.size() - 1));
  const std::optional<std::string> plain = plain_digits(cell, decimal);
  const std::optional<double> value = plain ? parse_number(*plain) : std::nullopt;
  if (!value || minuses > 1) return std::nullopt;
  return (minuses == 1 ? -*value : *value) / (percent ? 100 : 1);
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const end = text.data() + text.size();
  // Out of range, it gives infinity or zero, and newer versions also report an error.
  const auto [stop, error] = fast_float::from_chars(end - text.size(), end, value);
  if (error == std::errc::invalid_argument || stop != end) return std::nullopt;
  return value;
}

std::optional<double> parse_fraction(std::string_view text) {
  const std::size_t bar = text.find('/');
  const std::optional<double> above = parse_number(text.substr(0, bar));
  if (!above || bar == std::string_view::npos) return above;
  const std::optional<double> below = parse_number(text.substr(bar + 1));
  return below && std::isfinite(*below) ? std::optional(*below != 0 ? *above / *below : NAN)
                                        : std::nullopt;
}

std::optional<double> parse_cell(std::string_view cell, char decimal) {
  if (decimal == '.' || cell.find('.') == std::string_view::npos) {
    if (const auto value = parse_number(cell)) return value;
  }
  if (const auto value = parse_decorated(cell, decimal)) return value;
  if (cell.size() > 5) return std::nullopt;
  const std::string word = folded(cell);
  if (word == "true" || word == "false") return word == "true" ? 1 : 0;
  return std::nullopt;
}

bool is_numeric(std::string_view cell) { return parse_cell(cell, '.') || parse_cell(cell, ','); }

bool is_censored(std::string_view cell) {
  constexpr std::array<std::string_view, 7> kBounds{"<=", ">=", "<", ">", "\u2264", "\u2265", "~"};
  return strip_front(cell, kBounds) && is_numeric(trimmed(cell));
}

bool is_missing(std::string_view cell, bool label) {
  constexpr std::array<std::string_view, 11> kNoValue{"",     "?",    "na",   "n/a", "nan", "-nan",
                                                      "null", "<na>", "#n/a", "#nv", "\\n"};
  constexpr std::array<std::string_view, 5> kNoNumber{"-", "--", ".", "none", "missing"};
  if (is_spreadsheet_error(cell)) return true;
  if (cell.size() > 7) return false;
  const std::string word = folded(cell);
  return std::ranges::count(kNoValue, word) > 0 ||
         (!label && std::ranges::count(kNoNumber, word) > 0);
}

bool DecimalEvidence::look(std::string_view cell) {
  if (settled_ || cell.find_first_of(".,") == std::string_view::npos) return settled_.has_value();
  const bool as_point = parse_cell(cell, '.').has_value();
  const bool as_comma = parse_cell(cell, ',').has_value();
  if (as_point != as_comma) settled_ = as_point ? '.' : ',';
  const bool first_comma =
      cell.find(',') != std::string_view::npos && doubtful_.find(',') == std::string::npos;
  if (as_point && as_comma && (doubtful_.empty() || first_comma)) doubtful_ = cell;
  return settled_.has_value();
}

std::optional<char> DecimalEvidence::mark(char delimiter) const {
  if (settled_) return settled_;
  // Semicolons come from places where "1.234" is a thousand. Elsewhere a lone point is decimal.
  const bool open =
      doubtful_.find(',') != std::string::npos || (!doubtful_.empty() && delimiter == ';');
  return open ? std::nullopt : std::optional('.');
}

}  // namespace longsteps::io
