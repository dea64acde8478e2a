#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "longsteps/core/limits.hpp"

namespace longsteps {

/// For a block from malloc. Large pages spare most of its faults, and of its address translations.
void prefer_large_pages(char* block, std::size_t bytes);

/// Raw storage on a cache-line boundary that grows through realloc, which moves the pages of a
/// large block and does not copy them. So reading a file never holds its matrix twice.
class AlignedBytes {
 public:
  static constexpr std::size_t kAlignment = 64;

  AlignedBytes() = default;
  AlignedBytes(const AlignedBytes&) = delete;
  AlignedBytes& operator=(const AlignedBytes&) = delete;
  AlignedBytes(AlignedBytes&& other) noexcept { swap(other); }
  AlignedBytes& operator=(AlignedBytes&& other) noexcept {
    swap(other);
    return *this;
  }
  ~AlignedBytes() { std::free(block_); }

  /// Makes room for `bytes`, of which the first `kept` keep their values.
  void reallocate(std::size_t bytes, std::size_t kept);
  [[nodiscard]] void* data() const { return data_; }

 private:
  void swap(AlignedBytes& other) noexcept {
    std::swap(block_, other.block_);
    std::swap(data_, other.data_);
  }

  char* block_ = nullptr;
  char* data_ = nullptr;
};

/// A vector of plain numbers on AlignedBytes. New elements are zero.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) { resize(size); }
  explicit Buffer(std::span<const T> values) : Buffer(values.size()) {
    std::ranges::copy(values, data());
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    bytes_ = std::move(other.bytes_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    return *this;
  }
  ~Buffer() = default;

  void resize(std::size_t size) {
    if (size > capacity_) reserve(size);
    if (size > size_) std::memset(data() + size_, 0, (size - size_) * sizeof(T));
    size_ = size;
  }
  /// Room for more elements at the end, which the caller must fill.
  std::span<T> extend(std::size_t count) {
    if (size_ + count > capacity_) reserve(size_ + size_ / 4 + 1023 + count);
    return {data() + std::exchange(size_, size_ + count), count};
  }
  void push_back(T value) { extend(1)[0] = value; }

  [[nodiscard]] T* data() { return static_cast<T*>(bytes_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(bytes_.data()); }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }
  [[nodiscard]] T* begin() { return data(); }
  [[nodiscard]] T* end() { return data() + size_; }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size_; }

  /// At least the size. Room that is never written takes no memory.
  void reserve(std::size_t capacity) {
    bytes_.reallocate(capacity * sizeof(T), size_ * sizeof(T));
    capacity_ = capacity;
  }

 private:
  AlignedBytes bytes_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace longsteps
