#include "longsteps/core/names.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <numeric>
#include <tuple>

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

/// The first character and its length in bytes. A byte that starts no character counts as a
/// control.
std::pair<char32_t, std::size_t> first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (lead < 0xC2 || lead > 0xF4 || length > text.size()) return {0, 1};
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return {0, 1};
    code = code << 6 | (byte & 0x3F);
  }
  return {code < 0x80 ? 0 : code, length};
}

bool steers_a_terminal(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  return (c < 0x20 && c != '\n' && c != '\t') || within(0x7F, 0x9F) || c == 0x61C ||
         within(0x200E, 0x200F) || within(0x2028, 0x202E) || within(0x2066, 0x2069);
}

std::string printable(std::string_view text) {
  std::size_t length = std::min(text.size(), kLongestShown);
  // Never cut inside a UTF-8 character.
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = harmless(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char c) { return c == '\n' || c == '\t'; }, '?');
  return length < text.size() ? shown + "..." : shown;
}

}  // namespace

std::string in_quotes(std::string_view text) { return fmt::format("'{}'", printable(text)); }

std::string harmless(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto [character, length] = first_character(text);
    shown += steers_a_terminal(character) ? "?" : text.substr(0, length);
    text.remove_prefix(length);
  }
  return shown;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(std::span<const std::string_view> names) {
  constexpr std::size_t kMost = 40;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), kMost); ++i) {
    if (i > 0) text += ", ";
    text += printable(names[i]);
  }
  if (names.size() > kMost) text += fmt::format(" and {} more", names.size() - kMost);
  return text;
}

std::optional<std::string_view> nearest_name(std::string_view typed,
                                             std::span<const std::string_view> names) {
  const auto bare = [](std::string_view name) {
    return name.substr(std::min(name.find_first_not_of('-'), name.size()), kLongestShown);
  };
  typed = bare(typed);
  std::optional<std::string_view> nearest;
  std::size_t least = kLongestShown;
  for (const std::string_view name : names) {
    const std::size_t distance = edit_distance(typed, bare(name));
    // Two swapped letters are two edits. A name may also be cut short or spelt out.
    const std::size_t shorter = std::min(typed.size(), bare(name).size());
    const bool close = distance <= (shorter < 2   ? 0
                                    : shorter < 6 ? 1
                                                  : 2) ||
                       (distance == 2 && std::ranges::is_permutation(typed, bare(name))) ||
                       (shorter >= 3 && typed.substr(0, shorter) == bare(name).substr(0, shorter));
    if (close && distance < least) std::tie(nearest, least) = std::pair(name, distance);
  }
  return nearest;
}

void fail_unknown_name(const Message& where, std::string_view typed,
                       std::span<const std::string_view> names) {
  const std::optional<std::string_view> nearest = nearest_name(typed, names);
  throw Error(where +
              message(": unknown name {}; {} choices are {}", in_quotes(typed),
                      nearest ? fmt::format("did you mean {}? The", in_quotes(*nearest)) : "the",
                      listed(names)));
}

void check_name(const Message& where, std::string_view typed,
                std::span<const std::string_view> names) {
  if (std::ranges::find(names, typed) == names.end()) fail_unknown_name(where, typed, names);
}

void check_names(const Message& where, std::span<const std::string> items,
                 std::span<const std::string_view> names) {
  for (const std::string& item : items) {
    check_name(where, item, names);
    if (std::ranges::count(items, item) > 1)
      throw Error(where + message(" names {} twice; give it once", item));
  }
}

}  // namespace longsteps
