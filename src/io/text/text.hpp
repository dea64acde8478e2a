#pragma once

#include <string>
#include <string_view>

namespace longsteps::io {

/// Without the blanks, no-break spaces and stray byte-order marks at either end.
std::string_view trimmed(std::string_view text);

/// Takes the first line off the text, and returns it without its end.
std::string_view take_line(std::string_view& text);

/// Takes the first run of characters other than spaces and tabs off the line.
std::string_view take_word(std::string_view& line);

/// In Unicode's composed form, so that two spellings of an accent are one.
std::string composed(std::string_view text);
/// The same with its case folded, for comparing.
std::string folded(std::string_view text);

/// The columns that it takes on a terminal.
std::size_t width_of(std::string_view text);
/// How many bytes at the start are valid UTF-8.
std::size_t valid_length(std::string_view text);

}  // namespace longsteps::io
