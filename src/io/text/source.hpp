#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace longsteps::io {

/// A stream of bytes that can be looked into before it is read, even if it is a pipe.
class Source {
 public:
  explicit Source(std::string name) : name_(std::move(name)) {}
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  /// What messages call it.
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Returns 0 only at the end.
  std::size_t read(std::span<char> out);

  /// The size of a plain file, and otherwise 0.
  [[nodiscard]] virtual std::size_t expected_size() const { return 0; }

  /// The next `count` bytes, or all that are left, without consuming them.
  std::string_view peek(std::size_t count);

  std::string encoding;  ///< iconv's name for it, unless it is UTF-8 or has a byte order mark.

 private:
  /// Returns 0 only at the end. `out` is never empty.
  virtual std::size_t produce(std::span<char> out) = 0;

  std::string name_;
  std::string peeked_;
  std::size_t consumed_ = 0;
};

/// "-" is standard input. `flag` is the one that gave the path, for messages.
std::unique_ptr<Source> open_file(const std::string& path, std::string_view flag);

std::unique_ptr<Source> open_bytes(std::string bytes, std::string name);

/// Undoes gzip, bzip2 or xz, told by the content, and then converts the text to UTF-8.
std::unique_ptr<Source> decoded(std::unique_ptr<Source> source);

}  // namespace longsteps::io
