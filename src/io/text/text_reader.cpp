#include "io/text/text_reader.hpp"

#include <algorithm>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/limits.hpp"
#include "longsteps/core/memory.hpp"

namespace longsteps::io {
namespace {

constexpr std::size_t kBlockBytes = 1 << 17;
constexpr std::string_view kByteOrderMark = "\ufeff";
constexpr char kDosEndOfFile = '\x1A';

/// Files that are joined end to end each bring their byte order mark. Returns the bytes erased.
std::size_t erase_marks(std::string& text, std::size_t length) {
  std::size_t end = length;
  for (std::size_t at = 0; (at = text.find(kByteOrderMark, at)) < end; ++at) {
    if (at > 0 && text[at - 1] != '\n') continue;
    text.erase(at, kByteOrderMark.size());
    end -= kByteOrderMark.size();
  }
  return length - end;
}

}  // namespace

bool looks_like_json(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && (text[first] == '[' || text[first] == '{');
}

TextReader::TextReader(std::unique_ptr<Source> source)
    : source_(decoded(std::move(source))), block_(kBlockBytes, '\0') {
  while (text_.size() < kBlockBytes && append_block()) {
  }
  if (text_.starts_with(kByteOrderMark)) text_.erase(0, kByteOrderMark.size());
  json_ = looks_like_json(text_);
}

bool TextReader::append_block() {
  std::string_view block(block_.data(), source_->read(block_));
  if (block.empty()) {
    if (text_.ends_with(kDosEndOfFile)) text_.pop_back();
    return false;
  }
  if (block.find('\0') != std::string_view::npos) {
    fail(
        "{} holds binary data (a zero byte), not UTF-8 text; give a text file, plain or compressed "
        "with "
        "gzip, bzip2 or xz, or for UTF-16 with no byte order mark, give `encoding` UTF-16LE or "
        "UTF-16BE",
        name());
  }
  const std::size_t start = text_.size();
  if (std::exchange(after_return_, block.ends_with('\r')) && block.starts_with('\n'))
    block.remove_prefix(1);
  for (std::size_t at = 0; (at = block.find('\r')) != std::string_view::npos;) {
    text_.append(block.substr(0, at)) += '\n';
    block.remove_prefix(at + (block.substr(at).starts_with("\r\n") ? 2 : 1));
  }
  text_ += block;
  check_line_length(std::string_view(text_).substr(start));
  return true;
}

void TextReader::check_line_length(std::string_view block) {
  const std::size_t first_end = block.find('\n');
  if (line_bytes_ + std::min(first_end, block.size()) > kMaxLineBytes && !json_) {
    fail("{}, line {}: longer than the limit of {} MiB for a line; check the file's line ends",
         name(), lines_ + 1, kMaxLineBytes >> 20);
  }
  line_bytes_ = first_end == std::string_view::npos ? line_bytes_ + block.size()
                                                    : block.size() - block.rfind('\n') - 1;
  for (std::size_t at = first_end; at != std::string_view::npos; at = block.find('\n', at + 1))
    ++lines_;
}

std::string_view TextReader::next_lines() {
  text_.erase(0, handed_out_);
  // The last `line_bytes_` are a line that has not ended yet.
  bool more = true;
  while (more && text_.size() <= line_bytes_) more = append_block();
  handed_out_ = text_.size() - (more ? line_bytes_ : 0);
  require_utf8(handed_out_);
  handed_out_ -= erase_marks(text_, handed_out_);
  return std::string_view(text_).substr(0, handed_out_);
}

void TextReader::require_utf8(std::size_t length) const {
  const std::string_view text = text_;
  const std::size_t valid = valid_length(text.substr(0, length));
  if (valid == length) return;
  fail(
      "{}, line {}: the text is not UTF-8; save it as that, or give `encoding`, such as "
      "WINDOWS-1252",
      name(), lines_ + 1 - std::ranges::count(text.substr(valid), '\n'));
}

std::string TextReader::read_all() {
  if (const std::size_t size = source_->expected_size();
      size > kBlockBytes && size < kMaxTextBytes) {
    require_memory(static_cast<double>(size), "reading " + name(), "use a smaller file");
    text_.reserve(size + 2 * kBlockBytes);
    prefer_large_pages(text_.data(), text_.capacity());
  }
  while (append_block()) {
    if (text_.size() + kBlockBytes > text_.capacity())
      require_memory(2 * static_cast<double>(text_.size()), "reading " + name(),
                     "use a smaller file");
    if (text_.size() + kBlockBytes > kMaxTextBytes) {
      fail(
          "{} is over the limit of {} GiB of text; split it, or for data use LIBSVM format, which "
          "is streamed",
          name(), kMaxTextBytes >> 30);
    }
  }
  require_utf8(text_.size());
  erase_marks(text_, text_.size());
  return std::move(text_);
}

}  // namespace longsteps::io
