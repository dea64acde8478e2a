#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "io/text/sink.hpp"

namespace longsteps::cli {

/// The reader of a pipe has left, so there is no point in writing more.
class ClosedPipe : public std::exception {};

/// An output that is written whole or not at all: the text goes to a file beside the target, which
/// `commit` renames. Standard output, pipes and devices are written directly.
class File final : public io::Sink {
 public:
  /// "-" is standard output. Throws Error, naming `flag`, if the path cannot be written.
  File(std::string path, std::string_view flag);
  ~File() override;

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
  void drain(std::string_view left) override;
  [[noreturn]] void fail_with(int code) const;

  std::string path_;
  std::string flag_;
  std::string target_;
  std::string temporary_;
  bool replaces_ = false;
  int descriptor_ = -1;
};

/// Whether two paths lead to one regular file, or to one place where there is none yet.
bool same_file(const std::string& a, const std::string& b);

}  // namespace longsteps::cli
