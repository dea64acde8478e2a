#include "cli/process/signals.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>

namespace longsteps::cli {
namespace {

std::array<std::atomic<const char*>, 8> unfinished{};
std::atomic<bool> deferring = false;
std::atomic<bool> interrupted = false;
std::atomic<double> interrupted_at = 0;

void on_signal(int number) {
  if (number == SIGINT && deferring) {
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now =
        static_cast<double>(clock.tv_sec) + 1e-9 * static_cast<double>(clock.tv_nsec);
    if (!interrupted) interrupted_at = now;
    interrupted = true;
    // Wrappers such as `timeout` deliver one interrupt twice, which must not lose the work.
    if (now - interrupted_at < 1) return;
  }
  for (const auto& slot : unfinished) {
    if (const char* path = slot) unlink(path);
  }
  // So that the prompt does not follow a progress line.
  [[maybe_unused]] const bool ended =
      isatty(STDERR_FILENO) != 0 && write(STDERR_FILENO, "\n", 1) == 1;
  _exit(128 + number);
}

void set_handler(int number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

void replace_entry(const char* from, const char* to) {
  for (auto& slot : unfinished) {
    if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
  }
}

}  // namespace

void handle_signals() {
  set_handler(SIGINT, on_signal);
  set_handler(SIGTERM, on_signal);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) set_handler(SIGHUP, on_signal);  // Respects nohup.
  set_handler(SIGPIPE, SIG_IGN);
  set_handler(SIGXFSZ, SIG_IGN);
}

const std::atomic<bool>& defer_interrupt() {
  deferring = true;
  return interrupted;
}

void remove_on_signal(const std::string& path) { replace_entry(nullptr, path.c_str()); }

void forget_file(const std::string& path) { replace_entry(path.c_str(), nullptr); }

}  // namespace longsteps::cli
