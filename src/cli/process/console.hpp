#pragma once

// Standard error: notes, errors and progress.

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "longsteps/core/stopwatch.hpp"

namespace longsteps::cli {

inline constexpr std::size_t kWidth = 80;

bool on_terminal();

/// One line, or on a terminal as many as it takes.
void note(std::string_view text);
void warn(std::string_view text);
void report_error(std::string_view text);

/// Breaks text at spaces. It starts in column `indent`, and so do its later lines.
std::string wrapped(std::string_view text, std::size_t indent = 0, std::size_t width = kWidth);

/// One line that rewrites itself. It shows only on a terminal, once work has taken a while.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  /// Takes the line off the screen, as a note or a warning does.
  static void clear();

  /// Whether `show` would print now, for callers whose text costs time to make.
  [[nodiscard]] bool due() const { return visible_ && clock_.seconds() >= next_; }
  void show(std::string_view text);
  /// For the library to call; empty where nothing would be shown. This object must outlive it.
  [[nodiscard]] std::function<void(std::string_view)> callback() {
    if (!visible_) return {};
    return [this](std::string_view text) { show(text); };
  }

 private:
  bool visible_ = on_terminal();
  Stopwatch clock_;
  double next_ = 0.3;
};

}  // namespace longsteps::cli
