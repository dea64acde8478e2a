#pragma once

#include <cstddef>
#include <cstdint>

namespace longsteps::io {

inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 26;
/// For delimited text, step files and JSON, which are held whole. LIBSVM is streamed.
inline constexpr std::size_t kMaxTextBytes = std::size_t{1} << 32;
inline constexpr std::size_t kMaxColumns = std::size_t{1} << 21;
inline constexpr std::uint64_t kMaxIndex = 2147483647;
inline constexpr std::size_t kMaxJsonDepth = 64;

}  // namespace longsteps::io
