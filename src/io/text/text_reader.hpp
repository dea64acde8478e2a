#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/text/source.hpp"

namespace longsteps::io {

/// Text from any source: decompressed, in UTF-8 with no byte order mark, and with '\n' for
/// every kind of line end. Refuses binary data, and lines past the limit except in JSON.
class TextReader {
 public:
  explicit TextReader(std::unique_ptr<Source> source);

  [[nodiscard]] const std::string& name() const { return source_->name(); }

  /// The start of the text, to tell its format. Valid until the first read.
  [[nodiscard]] std::string_view head() const { return text_; }

  /// Some more whole lines, valid until the next call; empty at the end.
  std::string_view next_lines();

  /// The whole text.
  std::string read_all();

 private:
  bool append_block();
  void require_utf8(std::size_t length) const;
  void check_line_length(std::string_view block);

  std::unique_ptr<Source> source_;
  std::string text_;
  std::string block_;
  std::size_t handed_out_ = 0;
  std::size_t line_bytes_ = 0;
  std::size_t lines_ = 0;
  bool after_return_ = false;
  bool json_ = false;
};

/// Whether the text opens with a bracket or a brace.
bool looks_like_json(std::string_view text);

}  // namespace longsteps::io
