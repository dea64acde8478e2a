#pragma once

// Writing text that programs will read back.

#include <fmt/format.h>

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace longsteps::io {

enum class Format { text, json, csv, latex };

struct FormatRow {
  std::string_view name;
  Format format;
  std::string_view extension;
};

inline constexpr std::array<FormatRow, 4> kFormats{{{"text", Format::text, ".txt"},
                                                    {"json", Format::json, ".json"},
                                                    {"csv", Format::csv, ".csv"},
                                                    {"latex", Format::latex, ".tex"}}};

/// The one that the extension names, if any.
std::optional<Format> format_of_path(std::string_view path);

/// A buffered place for text to go.
class Sink {
 public:
  Sink() = default;
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;
  virtual ~Sink() = default;

  void write(std::string_view text) {
    buffer_.append(text);
    if (buffer_.size() >= std::size_t{1} << 18) flush();
  }

  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    write(fmt::format(format, std::forward<Args>(args)...));
  }

  void flush() {
    const std::string_view text(buffer_.data(), buffer_.size());
    buffer_.clear();
    drain(text);
  }

 private:
  virtual void drain(std::string_view text) = 0;

  fmt::memory_buffer buffer_;
};

/// The shortest digits that read back exactly, or null.
std::string exact(std::optional<double> value);

/// A CSV cell that a spreadsheet keeps as text: quoted as needed, and with an apostrophe before
/// whatever would be taken for a formula.
std::string csv_text(std::string_view text);

}  // namespace longsteps::io
