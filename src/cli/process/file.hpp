#pragma once

#include <fmt/core.h>

#include <cstring>
#include <exception>
#include <string>
#include <string_view>
#include <vector>

namespace longsteps::cli {

/// The reader of a pipe has left, so there is no point in writing more.
class ClosedPipe : public std::exception {};

/// An output that is written whole or not at all: the text goes to a file beside the target, which
/// `commit` renames. Standard output, pipes and devices are written directly.
class File {
 public:
  /// "-" is standard output. Throws Error, naming `flag`, if the path cannot be written.
  File(std::string path, std::string_view flag);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  void write(std::string_view text) {
    if (text.size() > buffer_.size() - used_) return write_long(text);
    std::memcpy(buffer_.data() + used_, text.data(), text.size());
    used_ += text.size();
  }

  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    write(fmt::format(format, std::forward<Args>(args)...));
  }

  /// Writes out all the text. Throws Error if the disk is full.
  void finish();
  /// Puts the finished file in its place.
  void commit();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& flag() const { return flag_; }
  /// Whether committing would replace a file.
  [[nodiscard]] bool replaces() const { return replaces_; }

 private:
  void open_beside_target();
  void write_long(std::string_view text);
  /// Returns false if the pipe is closed.
  bool flush();
  [[noreturn]] void fail_with(int code) const;

  std::string path_;
  std::string flag_;
  std::string target_;
  std::string temporary_;
  bool replaces_ = false;
  int descriptor_ = -1;
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 18);
  std::size_t used_ = 0;
};

/// Whether two paths lead to one regular file, or to one place where there is none yet.
bool same_file(const std::string& a, const std::string& b);

}  // namespace longsteps::cli
