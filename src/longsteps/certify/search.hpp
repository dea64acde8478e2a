#pragma once

// What `certify` and `design` share: how a long search is limited, watched and ended.

#include <array>
#include <atomic>
#include <functional>
#include <optional>
#include <string_view>

namespace longsteps {

enum class SearchStatus { solved, time_limit, stalled, interrupted };

inline std::string_view name_of(SearchStatus status) {
  constexpr std::array<std::string_view, 4> kNames{"solved", "time-limit", "stalled",
                                                   "interrupted"};
  return kNames.at(static_cast<std::size_t>(status));
}

struct SearchOptions {
  std::optional<double> time_limit{};  ///< Seconds, after which the result so far is returned.
  const std::atomic<bool>* interrupt = nullptr;  ///< Set it to end the search in the same way.
  int threads = 1;
  /// Gets a line on the state of the search. Its figures are numerical, not yet proved.
  std::function<void(std::string_view)> progress{};
};

}  // namespace longsteps
