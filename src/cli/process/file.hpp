#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "cli/process/place.hpp"
#include "io/text/sink.hpp"

namespace longsteps::cli {

/// An open file descriptor, or -1.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(-1); }

  /// Returns whether the new one is open.
  bool reset(int number);
  [[nodiscard]] int get() const { return number_; }

 private:
  int number_ = -1;
};

/// An output that is written whole or not at all. The text goes to a temporary file, and `commit`
/// renames that over the target. Where a rename is impossible or would change the owner, it copies
/// the text into the target. Open descriptors, pipes and devices are written directly.
class File final : public io::Sink {
 public:
  /// "-" is standard output. Throws Error, naming `flag`, if the path cannot be written.
  File(std::string path, std::string_view flag);
  ~File() override;

  /// Runs `write`, but ends it early if this is a pipe and its reader leaves. Outside this call,
  /// text for such a pipe is just dropped.
  void write_while_read(const std::function<void()>& write);

  /// Writes out all the text, and waits until it is on the disk. Throws Error if that is full.
  void finish();
  /// Puts the finished file in its place.
  void commit();
  /// Undoes as much of `commit` as has happened.
  void roll_back() noexcept;

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Whether committing would replace a file.
  [[nodiscard]] bool replaces() const { return target_.get() >= 0; }

 private:
  bool open_temporary(const std::filesystem::path& folder);
  void prepare_to_replace();
  void copy_into_target();
  void drain(std::string_view text) override;
  [[noreturn]] void fail_with(int code) const;

  std::string path_;
  std::string flag_;
  Place place_;
  Descriptor out_;
  Descriptor target_;  // The file that is to be replaced.
  std::string temporary_;
  std::string backup_;                   // Another name for the replaced file, until the end.
  std::optional<std::string> old_text_;  // Of a target that is being copied into.
  std::size_t written_ = 0;
  bool may_rename_ = true;
  bool renamed_ = false;
  bool stop_when_closed_ = false;
};

}  // namespace longsteps::cli
