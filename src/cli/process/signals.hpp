#pragma once

#include <atomic>
#include <string>

namespace longsteps::cli {

inline constexpr int kInterruptedStatus = 130;

/// From now on Ctrl-C, SIGTERM and SIGHUP remove unfinished files and end the program, and a closed
/// pipe or a file-size limit makes `write` fail.
void handle_signals();

/// From now on the first Ctrl-C only sets the returned flag, so that the work so far can be saved.
const std::atomic<bool>& defer_interrupt();

/// Marks a file for removal by a signal. `path` must stay alive and unchanged until `forget_file`.
void remove_on_signal(const std::string& path);
void forget_file(const std::string& path);

}  // namespace longsteps::cli
