#include "longsteps/core/names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <numeric>

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

constexpr std::size_t kLongestShown = 60;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replace = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string printable(std::string_view text) {
  std::size_t length = std::min(text.size(), kLongestShown);
  // Never cut inside a UTF-8 character.
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char c) { return std::iscntrl(static_cast<unsigned char>(c)) != 0; }, '?');
  return length < text.size() ? shown + "..." : shown;
}

}  // namespace

std::string in_quotes(std::string_view text) { return fmt::format("'{}'", printable(text)); }

std::string with_flags(std::string_view message) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kOtherNames{
      {{"tolerance", "tol"}, {"methods", "method"}, {"start", "steps"}, {"lengths", "n"}}};
  std::string text;
  for (std::size_t open = 0; (open = message.find('`')) != std::string_view::npos;) {
    const std::size_t close = message.find('`', open + 1);
    if (close == std::string_view::npos) break;
    std::string field(message.substr(open + 1, close - open - 1));
    const bool is_field = !field.empty() && std::ranges::all_of(field, [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_';
    });
    for (const auto& [name, flag] : kOtherNames) {
      if (field == name) field = flag;
    }
    std::ranges::replace(field, '_', '-');
    text += message.substr(0, is_field ? open : close + 1);
    if (is_field) text.append("--").append(field);
    message.remove_prefix(close + 1);
  }
  return text += message;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(std::span<const std::string_view> names) {
  constexpr std::size_t kMost = 20;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), kMost); ++i) {
    if (i > 0) text += ", ";
    text += printable(names[i]);
  }
  if (names.size() > kMost) text += fmt::format(" and {} more", names.size() - kMost);
  return text;
}

std::string_view nearest_name(std::string_view typed, std::span<const std::string_view> names) {
  return *std::ranges::min_element(names, {}, [&](std::string_view name) {
    return edit_distance(typed.substr(0, kLongestShown), name.substr(0, kLongestShown));
  });
}

void fail_unknown_name(std::string_view flag, std::string_view typed,
                       std::span<const std::string_view> names) {
  const std::string_view nearest = nearest_name(typed, names);
  const bool alike =
      2 * edit_distance(typed.substr(0, kLongestShown), nearest.substr(0, kLongestShown)) <=
      std::max(typed.size(), nearest.size()) + 1;
  fail("{}: unknown name {}; {} choices are {}", flag, in_quotes(typed),
       alike ? fmt::format("did you mean {}? The", in_quotes(nearest)) : "the", listed(names));
}

void check_name(std::string_view flag, std::string_view typed,
                std::span<const std::string_view> names) {
  if (std::ranges::find(names, typed) == names.end()) fail_unknown_name(flag, typed, names);
}

void check_names(std::string_view flag, std::span<const std::string> items,
                 std::span<const std::string_view> names) {
  for (const std::string& item : items) {
    check_name(flag, item, names);
    if (std::ranges::count(items, item) > 1) fail("{} names {} twice; give it once", flag, item);
  }
}

}  // namespace longsteps
