#pragma once

#include <fmt/format.h>

#include <optional>
#include <utility>

#include "longsteps/core/error.hpp"

namespace longsteps {

/// A word in backticks in the pattern is a field, and nothing in the values is. With no values, the
/// pattern is finished text of the library's own, such as a warning.
Message with_fields(std::string_view pattern, std::optional<fmt::format_args> values = {});

template <class... Args>
Message message(fmt::format_string<Args...> pattern, Args&&... values) {
  const fmt::string_view text = pattern;
  return with_fields({text.data(), text.size()},
                     fmt::format_args(fmt::make_format_args(values...)));
}

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> pattern, Args&&... values) {
  throw Error(message(pattern, std::forward<Args>(values)...));
}

}  // namespace longsteps
