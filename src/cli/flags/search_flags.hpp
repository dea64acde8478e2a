#pragma once

// The flags that steer long computations.

#include <cstdint>
#include <limits>

#include "cli/flags/command.hpp"
#include "cli/process/console.hpp"
#include "cli/process/signals.hpp"
#include "longsteps/certify/search.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::cli {

inline constexpr Flag kThreadsFlag{"--threads", "T", "By default all cores"};

inline int threads_from(const Arguments& arguments) {
  return static_cast<int>(arguments.count("--threads", 1, 1024).value_or(default_threads()));
}

inline std::uint64_t seed_from(const Arguments& arguments) {
  return arguments.count("--seed", 0, std::numeric_limits<std::uint64_t>::max()).value_or(1);
}

/// From here on, Ctrl-C ends the search and not the program.
inline SearchOptions search_options(const Arguments& arguments) {
  return {arguments.number("--time-limit", Range::not_negative), &defer_interrupt(),
          threads_from(arguments), progress_callback()};
}

}  // namespace longsteps::cli
