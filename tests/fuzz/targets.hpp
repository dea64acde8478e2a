#pragma once

#include <array>
#include <string>
#include <string_view>

namespace longsteps::test {

/// A reader under test. Whatever the bytes, it throws Error or returns; it throws
/// std::logic_error if what it read breaks the reader's contract.
struct FuzzTarget {
  std::string_view name;
  void (*read)(const std::string& bytes);
};

const std::array<FuzzTarget, 7>& fuzz_targets();

}  // namespace longsteps::test
