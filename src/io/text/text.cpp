#include "io/text/text.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>

namespace longsteps::io {
namespace {

const utf8proc_uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

std::string mapped(std::string_view text, int options) {
  utf8proc_uint8_t* made = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(bytes_of(text), std::ssize(text), &made,
                   static_cast<utf8proc_option_t>(options | UTF8PROC_COMPOSE | UTF8PROC_STABLE));
  const std::unique_ptr<void, void (*)(void*)> owner(made, std::free);
  return std::string(size < 0 ? text : std::string_view(reinterpret_cast<char*>(made), size));
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::array<std::string_view, 6> kBlankCharacters{" ",      "\t",     "\n",
                                                             "\u00a0", "\u200b", "\ufeff"};
  const auto plain = [](char c) { return c > ' ' && c <= '~'; };
  for (std::size_t before = 0;
       !text.empty() && text.size() != before && !(plain(text.front()) && plain(text.back()));) {
    before = text.size();
    for (const std::string_view blank : kBlankCharacters) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string_view take_word(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  line.remove_prefix(word.size());
  return word;
}

std::string composed(std::string_view text) { return mapped(text, 0); }
std::string folded(std::string_view text) { return mapped(text, UTF8PROC_CASEFOLD); }

std::size_t width_of(std::string_view text) {
  std::size_t width = 0;
  for (utf8proc_int32_t character = 0; !text.empty(); width += utf8proc_charwidth(character))
    text.remove_prefix(std::max<utf8proc_ssize_t>(
        1, utf8proc_iterate(bytes_of(text), std::ssize(text), &character)));
  return width;
}

std::size_t valid_length(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    std::uint64_t eight = 0x80;  // Nearly all of a data file is ASCII, which is passed quickly.
    if (text.size() - at >= 8) std::memcpy(&eight, &text[at], 8);
    utf8proc_int32_t character = 0;
    const utf8proc_ssize_t length =
        (eight & 0x8080808080808080) == 0
            ? 8
            : utf8proc_iterate(bytes_of(text) + at, std::ssize(text.substr(at)), &character);
    if (length < 0) break;
    at += length;
  }
  return at;
}

}  // namespace longsteps::io
