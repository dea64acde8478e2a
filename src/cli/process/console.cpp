#include "cli/process/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

std::size_t progress_width = 0;  // Of the progress line now on the screen.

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

void say(std::string_view label, int colour, std::string_view message) {
  const std::string text = with_flags(message);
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

}  // namespace

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

void note(std::string_view text) { say("note", 36, text); }
void warn(std::string_view text) { say("warning", 33, text); }
void report_error(std::string_view text) { say("error", 31, text); }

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

void Progress::clear() { clear_progress(); }

void Progress::show(std::string_view text) {
  if (!due()) return;
  const std::string line =
      fmt::format("{:.1f} s: {}", clock_.seconds(), text).substr(0, terminal_width() - 3);
  progress_width = std::max(progress_width, line.size());
  put(fmt::format("\r{:{}}", line, progress_width));
  next_ = clock_.seconds() + 0.1;
}

}  // namespace longsteps::cli
