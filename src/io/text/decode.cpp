#include <bzlib.h>
#include <iconv.h>
#include <lzma.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "io/text/source.hpp"
#include "longsteps/core/fail.hpp"

namespace longsteps::io {
namespace {

using namespace std::string_view_literals;

enum class Outcome { going, finished, damaged };

/// Runs one call of a zlib-style stream, and moves both spans past what it used.
template <class Byte, class Stream, class Call>
int pump(Stream& stream, std::span<char>& in, std::span<char>& out, Call call) {
  stream.next_in = reinterpret_cast<Byte*>(in.data());
  stream.avail_in = static_cast<unsigned>(in.size());
  stream.next_out = reinterpret_cast<Byte*>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
  const int code = call();
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return code;
}

Outcome outcome_of(bool finished, bool going) {
  if (finished) return Outcome::finished;
  return going ? Outcome::going : Outcome::damaged;
}

struct Gzip {
  static constexpr std::string_view kName = "gzip";
  z_stream stream{};
  bool open() { return inflateInit2(&stream, 16 + MAX_WBITS) == Z_OK; }
  void close() { inflateEnd(&stream); }
  Outcome step(std::span<char>& in, std::span<char>& out) {
    const int code = pump<Bytef>(stream, in, out, [&] { return inflate(&stream, Z_NO_FLUSH); });
    return outcome_of(code == Z_STREAM_END, code == Z_OK || code == Z_BUF_ERROR);
  }
};

struct Bzip2 {
  static constexpr std::string_view kName = "bzip2";
  bz_stream stream{};
  bool open() { return BZ2_bzDecompressInit(&stream, 0, 0) == BZ_OK; }
  void close() { BZ2_bzDecompressEnd(&stream); }
  Outcome step(std::span<char>& in, std::span<char>& out) {
    const int code = pump<char>(stream, in, out, [&] { return BZ2_bzDecompress(&stream); });
    return outcome_of(code == BZ_STREAM_END, code == BZ_OK);
  }
};

struct Xz {
  static constexpr std::string_view kName = "xz";
  lzma_stream stream{};
  bool open() { return lzma_stream_decoder(&stream, std::uint64_t{2} << 30, 0) == LZMA_OK; }
  void close() { lzma_end(&stream); }
  Outcome step(std::span<char>& in, std::span<char>& out) {
    const int code =
        pump<std::uint8_t>(stream, in, out, [&] { return lzma_code(&stream, LZMA_RUN); });
    return outcome_of(code == LZMA_STREAM_END, code == LZMA_OK || code == LZMA_BUF_ERROR);
  }
};

/// A source made from another, with a buffer of the bytes that it has yet to convert.
class Filter : public Source {
 public:
  explicit Filter(std::unique_ptr<Source> inner)
      : Source(inner->name()), inner_(std::move(inner)) {}

 protected:
  /// Reads more after what is pending. Returns false at the end.
  bool refill() {
    const std::size_t kept = pending_.size();
    std::copy(pending_.begin(), pending_.end(), buffer_.begin());
    pending_ = std::span(buffer_).first(kept + inner_->read(std::span(buffer_).subspan(kept)));
    return pending_.size() > kept;
  }

  std::span<char> pending_;

 private:
  std::unique_ptr<Source> inner_;
  std::string buffer_ = std::string(1 << 16, '\0');
};

template <class Codec>
class Decompressor final : public Filter {
 public:
  using Filter::Filter;
  ~Decompressor() override {
    if (open_) codec_.close();
  }

 private:
  std::size_t produce(std::span<char> out) override {
    std::span<char> room = out.first(std::min<std::size_t>(out.size(), 1 << 24));
    const std::size_t capacity = room.size();
    while (room.size() == capacity) {
      const bool more = !pending_.empty() || refill();
      if (!open_ && !more) break;
      if (!open_ && !start_member()) continue;
      const Outcome outcome = codec_.step(pending_, room);
      if (outcome == Outcome::finished) {
        codec_.close();
        open_ = false;
      } else if (outcome == Outcome::damaged || (!more && room.size() == capacity)) {
        fail("{}: the {} archive is {}; download or compress it again", name(), Codec::kName,
             outcome == Outcome::damaged ? "damaged" : "truncated");
      }
    }
    return capacity - room.size();
  }

  /// Archives may be several joined end to end, with zeros or a line end for padding.
  bool start_member() {
    while (!pending_.empty() && "\0\r\n"sv.find(pending_.front()) != std::string_view::npos)
      pending_ = pending_.subspan(1);
    if (pending_.empty()) return false;
    codec_ = {};
    open_ = codec_.open();
    if (!open_) throw std::bad_alloc();
    return true;
  }

  Codec codec_;
  bool open_ = false;
};

class Transcoder final : public Filter {
 public:
  Transcoder(std::unique_ptr<Source> inner, std::string from)
      : Filter(std::move(inner)),
        from_(std::move(from)),
        converter_(iconv_open("UTF-8", from_.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1)
      fail("`encoding`: '{}' is not known; give a name that `iconv -l` lists", from_);
  }
  ~Transcoder() override { iconv_close(converter_); }

 private:
  std::size_t produce(std::span<char> out) override {
    std::size_t room = out.size();
    while (room == out.size()) {
      const bool more = pending_.size() >= 4 || refill();
      char* from = pending_.empty() ? nullptr : pending_.data();  // Null flushes the last letter.
      char* to = out.data();
      std::size_t left = pending_.size();
      const bool stuck =
          iconv(converter_, &from, &left, &to, &room) == static_cast<std::size_t>(-1);
      lines_ += std::count(out.data(), to, '\n');
      if (stuck && (errno == EILSEQ || (errno == EINVAL && !more))) {
        fail(
            "{}, line {}: the text is not {}, or is cut short; check `encoding`, or save it as "
            "UTF-8",
            name(), lines_ + 1, from_);
      }
      if (from == nullptr) break;
      pending_ = pending_.last(left);
    }
    return out.size() - room;
  }

  std::string from_;
  iconv_t converter_;
  std::size_t lines_ = 0;
};

/// Empty for UTF-8.
std::string encoding_of(std::string_view head, const std::string& named) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  return head.starts_with("\ufeff") ? "" : named;
}

void refuse_other_containers(Source& source) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kContainers{{
      {"\x89HDF", "an HDF5 file; export the table as CSV"},
      {"MATLAB 5.0", "a MATLAB file; export the table as CSV"},
      {"SQLite format 3", "an SQLite database; export the table as CSV"},
      {"ARROW1", "an Arrow or Feather file; export it as CSV"},
      {"PK\3\4", "a zip archive or a spreadsheet workbook; unpack it, or export the sheet as CSV"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; export the sheet as CSV"},
      {"\x28\xB5\x2F\xFD", "a zstd archive; pipe it in: zstd -dc FILE | longsteps ... -"},
      {"\x93NUMPY", "a NumPy array; write it as text with numpy.savetxt"},
      {"PAR1\x15", "a Parquet file; export it as CSV"},
      {"<!DOCTYPE", "a web page; download the raw file"},
  }};
  for (const auto& [magic, what] : kContainers) {
    if (source.peek(magic.size()) == magic) fail("{} is {}", source.name(), what);
  }
}

}  // namespace

std::unique_ptr<Source> decoded(std::unique_ptr<Source> source) {
  const std::string named = source->encoding;
  const std::string_view magic = source->peek(10);
  if (magic.starts_with("\x1F\x8B")) {
    source = std::make_unique<Decompressor<Gzip>>(std::move(source));
  } else if (magic.starts_with("BZh") &&
             (magic.ends_with("1AY&SY") || magic.ends_with("rE8P\x90") || magic.size() < 10)) {
    source = std::make_unique<Decompressor<Bzip2>>(std::move(source));
  } else if (magic.starts_with("\xFD"
                               "7zXZ")) {
    source = std::make_unique<Decompressor<Xz>>(std::move(source));
  }
  refuse_other_containers(*source);
  std::string encoding = encoding_of(source->peek(4), named);
  if (encoding.empty()) return source;
  return std::make_unique<Transcoder>(std::move(source), std::move(encoding));
}

}  // namespace longsteps::io
