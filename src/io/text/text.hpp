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

/// UTF-8 text in lower case, for comparing.
std::string folded(std::string_view text);

/// The text itself if it is valid UTF-8, and otherwise its reading as Windows-1252.
std::string as_utf8(std::string text);

}  // namespace longsteps::io
