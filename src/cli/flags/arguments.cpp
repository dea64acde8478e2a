#include "cli/flags/arguments.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {

std::uint64_t parse_count(std::string_view flag, std::string_view text, std::uint64_t least,
                          std::uint64_t most) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  bool whole = error == std::errc() && end == text.data() + text.size();
  if (const double value = io::parse_fraction(text).value_or(-1);
      !whole && value >= 0 && value <= 0x1p53) {
    count = static_cast<std::uint64_t>(value);
    whole = value == std::floor(value);
  }
  if (!whole || count < least || count > most)
    fail("{}: {} will not do; give a whole number from {} to {}", flag, in_quotes(text), least,
         most);
  return count;
}

std::optional<std::string> Arguments::text(std::string_view flag) const {
  const auto found = values_.find(flag);
  return found == values_.end() ? std::nullopt : std::optional(found->second.front());
}

std::vector<std::string> Arguments::texts(std::string_view flag) const {
  const auto found = values_.find(flag);
  return found == values_.end() ? std::vector<std::string>() : found->second;
}

std::optional<double> Arguments::number(std::string_view flag, Range range) const {
  const std::optional<std::string> typed = text(flag);
  if (!typed) return std::nullopt;
  const double value = io::parse_fraction(*typed).value_or(NAN);
  if (!std::isfinite(value))
    fail("{}: {} is not a finite number; write one such as 0.5 or 1e-3", flag, in_quotes(*typed));
  if (range == Range::any) return value;
  if (value < 0 || (value == 0 && range == Range::positive)) {
    fail("{}: {} is out of range; give a number {}", flag, in_quotes(*typed),
         range == Range::positive ? "above 0" : "of at least 0");
  }
  return std::abs(value);
}

std::optional<std::uint64_t> Arguments::count(std::string_view flag, std::uint64_t least,
                                              std::uint64_t most) const {
  const std::optional<std::string> typed = text(flag);
  return typed ? std::optional(parse_count(flag, *typed, least, most)) : std::nullopt;
}

std::vector<std::string> Arguments::list(std::string_view flag) const {
  std::vector<std::string> items;
  const std::optional<std::string> typed = text(flag);
  for (std::size_t start = 0; typed && start <= typed->size();) {
    const std::size_t end = std::min(typed->find(',', start), typed->size());
    items.emplace_back(io::trimmed(std::string_view(*typed).substr(start, end - start)));
    if (items.back().empty())
      fail("{}: {} has an empty item; remove the stray comma", flag, in_quotes(*typed));
    start = end + 1;
  }
  return items;
}

std::unique_ptr<io::Source> Arguments::open(std::string_view flag,
                                            const std::optional<std::string>& path) const {
  auto source = io::open_file(path.value_or(text(flag).value_or("")), flag);
  // The steps and weights that go with a data file come from longsteps, which writes UTF-8.
  if (!has("--data") || (flag != "--steps" && flag != "--init"))
    source->encoding = text("--encoding").value_or("");
  return source;
}

void Arguments::refuse(std::initializer_list<std::string_view> flags, std::string_view why) const {
  for (const std::string_view flag : flags) {
    if (has(flag)) fail("{} {}", flag, why);
  }
}

}  // namespace longsteps::cli
