#pragma once

// What `certify` and `design` share: how a long search is limited, watched and ended.

#include <array>
#include <atomic>
#include <functional>
#include <optional>
#include <string_view>

#include "longsteps/core/stopwatch.hpp"

namespace longsteps {

enum class SearchStatus { solved, time_limit, stalled, interrupted };

inline std::string_view name_of(SearchStatus status) {
  constexpr std::array<std::string_view, 4> kNames{"solved", "time-limit", "stalled",
                                                   "interrupted"};
  return kNames.at(static_cast<std::size_t>(status));
}

struct SearchOptions {
  std::optional<double> time_limit{};
  const std::atomic<bool>* interrupt = nullptr;
  int threads = 1;
  /// Gets a line on the state of the search. Its figures are numerical, not yet proved.
  std::function<void(std::string_view)> progress{};
};

class Deadline {
 public:
  /// `tick` is called whenever the search asks the time, from whichever thread does.
  explicit Deadline(const SearchOptions& options, std::function<void()> tick = {})
      : time_limit_(options.time_limit), interrupt_(options.interrupt), tick_(std::move(tick)) {}

  /// Why the search must end now, if it must.
  [[nodiscard]] std::optional<SearchStatus> passed() const {
    if (tick_) tick_();
    if (interrupt_ != nullptr && *interrupt_) return SearchStatus::interrupted;
    if (time_limit_ && clock_.seconds() >= *time_limit_) return SearchStatus::time_limit;
    return std::nullopt;
  }

 private:
  std::optional<double> time_limit_;
  const std::atomic<bool>* interrupt_;
  std::function<void()> tick_;
  Stopwatch clock_;
};

}  // namespace longsteps
