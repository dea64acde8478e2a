#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace longsteps::cli {

enum class Format { text, json, csv };

struct FormatRow {
  std::string_view name;
  Format format;
  std::string_view extension;
};

inline constexpr std::array<FormatRow, 3> kFormats{{{"text", Format::text, ".txt"},
                                                    {"json", Format::json, ".json"},
                                                    {"csv", Format::csv, ".csv"}}};

/// The shortest digits that read back exactly, or null.
std::string exact(std::optional<double> value);

/// For people: a few significant digits, or a dash.
std::string brief(std::optional<double> value, int digits = 4);

std::string duration(double seconds);

/// A CSV cell that a spreadsheet keeps as text: quoted as needed, and with an apostrophe before
/// whatever would be taken for a formula.
std::string csv_text(std::string_view text);

/// Aligned columns. `alignment` has an 'l' or an 'r' for each.
std::string text_table(const std::vector<std::vector<std::string>>& rows,
                       std::string_view alignment);

}  // namespace longsteps::cli
