#include "cli/report/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace longsteps::cli {

std::string brief(std::optional<double> value, int digits) {
  return value && std::isfinite(*value) ? fmt::format("{:.{}g}", *value, digits) : "-";
}

std::string brief_bound(std::optional<double> value, bool upper, int digits) {
  if (!value || !std::isfinite(*value)) return "-";
  std::string nearest = brief(value, digits);
  const double shown = io::parse_number(nearest).value_or(NAN);
  if (upper ? shown >= *value : shown <= *value) return nearest;
  const double unit = std::pow(10, std::floor(std::log10(std::abs(*value))) + 1 - digits);
  return brief(shown + (upper ? unit : -unit), digits);
}

std::string brief_factor(std::optional<double> value, int digits) {
  return brief_bound(value ? std::optional(*value * (1 - 1e-14)) : std::nullopt, true, digits);
}

std::string duration(double seconds) {
  if (seconds >= 100) return fmt::format("{:.0f} s", seconds);
  if (seconds >= 0.9995) return fmt::format("{:.3g} s", seconds);
  return seconds >= 0.9995e-3 ? fmt::format("{:.3g} ms", seconds * 1e3)
                              : fmt::format("{:.3g} us", seconds * 1e6);
}

std::string text_table(const Rows& rows, std::string_view alignment) {
  std::vector<std::size_t> widths(alignment.size());
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j)
      widths[j] = std::max(widths[j], io::width_of(row[j]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - io::width_of(row[j]), ' ');
      text += (alignment[j] == 'l' ? row[j] + padding : padding + row[j]) + "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

}  // namespace longsteps::cli
