#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/sink.hpp"

namespace longsteps::cli {

using io::exact;
using io::Format;
using io::Sink;

struct FormatRow {
  std::string_view name;
  Format format;
  std::string_view extension;
};

inline constexpr std::array<FormatRow, 3> kFormats{{{"text", Format::text, ".txt"},
                                                    {"json", Format::json, ".json"},
                                                    {"csv", Format::csv, ".csv"}}};

/// For people: a few significant digits, or a dash.
std::string brief(std::optional<double> value, int digits = 4);

std::string duration(double seconds);

/// Aligned columns. `alignment` has an 'l' or an 'r' for each.
std::string text_table(const std::vector<std::vector<std::string>>& rows,
                       std::string_view alignment);

}  // namespace longsteps::cli
