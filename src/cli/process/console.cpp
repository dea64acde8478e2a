#include "cli/process/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/core/stopwatch.hpp"

namespace longsteps::cli {
namespace {

std::mutex screen;               // Guards standard error and the three values below.
std::size_t progress_width = 0;  // Of the progress line now on the screen.
std::string progress_text;
bool progress_ended = false;
std::atomic<bool> progress_held = false;
std::condition_variable progress_ending;
std::thread ticker;

void put(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 20 ? size.ws_col : kWidth;
}

void clear_progress() {
  // Two more, for the ^C that a terminal echoes.
  if (progress_width > 0) put(fmt::format("\r{:{}}\r", "", progress_width + 2));
  progress_width = 0;
}

void say(std::string_view label, int colour, const Message& message) {
  std::string text = harmless(message.text(flag_for));
  std::ranges::replace(text, '\n', '?');  // A file's name must not start a line of its own.
  const std::lock_guard lock(screen);
  clear_progress();
  if (!on_terminal()) return put(fmt::format("{}: {}\n", label, text));
  const char* no_colour = std::getenv("NO_COLOR");
  const char* term = std::getenv("TERM");
  const bool plain = (no_colour != nullptr && *no_colour != '\0') ||
                     (term != nullptr && std::string_view(term) == "dumb");
  const std::string shown =
      plain ? std::string(label) : fmt::format("\033[{}m{}\033[0m", colour, label);
  put(fmt::format("{}: {}\n", shown, wrapped(text, label.size() + 2, terminal_width())));
}

void tick() {
  const Stopwatch clock;
  std::unique_lock lock(screen);
  for (auto pause = std::chrono::milliseconds(300);
       !progress_ending.wait_for(lock, pause, [] { return progress_ended; });
       pause = std::chrono::milliseconds(100)) {
    if (progress_held) continue;
    std::string line = fmt::format("{:.1f} s: {}", clock.seconds(), progress_text);
    line = harmless(line.substr(0, std::min(line.find('\n'), terminal_width() - 3)));
    progress_width = std::max(progress_width, line.size());
    put(fmt::format("\r{:{}}", line, progress_width));
  }
}

}  // namespace

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

void note(const Message& text) { say("note", 36, text); }
void warn(const Message& text) { say("warning", 33, text); }
void report_error(const Message& text) { say("error", 31, text); }

std::string flag_for(std::string_view field) {
  if (field == "tolerance") return "--tol";
  if (field == "methods") return "--method";
  if (field == "start") return "--steps";
  if (field == "lengths") return "--n";
  std::string flag = "--";
  for (const char c : field) flag += c == '_' ? '-' : c;
  return flag;
}

std::string wrapped(std::string_view text, std::size_t indent, std::size_t width) {
  std::string lines;
  std::size_t column = indent;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    if (column > indent && column + 1 + word.size() >= width) {
      lines += '\n' + std::string(indent, ' ');
      column = indent;
    } else if (column > indent) {
      lines += ' ';
      ++column;
    }
    lines += word;
    column += word.size();
  }
  return lines;
}

void begin_progress(std::string_view text) {
  if (!on_terminal()) return;
  progress_text = text;
  try {
    ticker = std::thread(tick);
  } catch (const std::system_error&) {
    progress_ended = true;  // Under a limit on threads, the work matters more.
  }
}

void show_progress(std::string_view text) {
  const std::lock_guard lock(screen);
  progress_text = text;
}

void hold_progress(bool held) { progress_held = held; }

void end_progress() {
  if (!ticker.joinable()) return;
  {
    const std::lock_guard lock(screen);
    progress_ended = true;
    clear_progress();
  }
  progress_ending.notify_one();
  ticker.join();
}

std::function<void(std::string_view)> progress_callback() {
  return ticker.joinable() ? show_progress : nullptr;
}

}  // namespace longsteps::cli
