#pragma once

#include <fmt/format.h>

#include "longsteps/method/minimize.hpp"

namespace longsteps {

/// A verdict. Its message begins with the name of its rule, and has options in backticks.
struct Ending {
  Status status = Status::completed;
  bool success = false;
  std::string message{};
  std::optional<double> curvature{};
  std::optional<double> tolerance{};  ///< The gradient norm that was found to be enough.
};

template <class... Args>
Ending failure(Status status, fmt::format_string<Args...> pattern, Args&&... values) {
  return {status, false, fmt::format(pattern, std::forward<Args>(values)...)};
}

/// For the statuses that need no measurement.
Ending plain_ending(Status status, std::uint64_t steps);

}  // namespace longsteps
