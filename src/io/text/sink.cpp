#include "io/text/sink.hpp"

#include <cmath>

#include "io/text/text.hpp"

namespace longsteps::io {

std::string exact(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{}", *value) : "null";
}

std::string csv_text(std::string_view text) {
  const bool guarded =
      !text.empty() && std::string_view("=+-@'\t\r\n").find(text.front()) != std::string_view::npos;
  std::string cell = guarded ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  // Some spreadsheets split at semicolons and tabs too, and our reader takes these for comments.
  const bool quoted = text.find_first_of(",;\t\"\r\n#%/") != std::string_view::npos;
  return quoted ? '"' + cell + '"' : cell;
}

std::optional<Format> format_of_path(std::string_view path) {
  for (const FormatRow& row : kFormats) {
    if (folded(path).ends_with(row.extension)) return row.format;
  }
  return std::nullopt;
}

}  // namespace longsteps::io
