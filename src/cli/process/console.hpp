#pragma once

// Standard error: notes, errors and progress.

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "longsteps/core/error.hpp"

namespace longsteps::cli {

/// The flag that sets a field of a request.
std::string flag_for(std::string_view field);

inline constexpr std::size_t kWidth = 80;

bool on_terminal();

/// One line, or on a terminal as many as it takes.
void note(const Message& text);
void warn(const Message& text);
void report_error(const Message& text);

/// Breaks text at spaces. It starts in column `indent`, and so do its later lines.
std::string wrapped(std::string_view text, std::size_t indent = 0, std::size_t width = kWidth);

/// One line on a terminal that rewrites itself with the time and the latest text. A thread keeps it
/// going, so no long phase of any command is silent. It appears once work has taken a while.
void begin_progress(std::string_view text);
void show_progress(std::string_view text);
/// Stops and resumes the drawing.
void hold_progress(bool held);
/// Takes the line off the screen for good.
void end_progress();

/// `show_progress` for the library to call; empty where nothing would be shown.
std::function<void(std::string_view)> progress_callback();

}  // namespace longsteps::cli
