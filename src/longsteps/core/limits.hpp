#pragma once

// What the machine, `ulimit` and a container allow this process.

#include <optional>
#include <string>
#include <string_view>

namespace longsteps {

struct ContainerLimits {
  std::optional<double> bytes;
  std::optional<double> cpus;
};

/// The tightest limits of this process's control group and those above it, in version 1 or 2.
/// `root` goes before each path that is read.
ContainerLimits container_limits(const std::string& root = "");

/// The limit in bytes that `ulimit` has put on this process, if any.
std::optional<double> memory_cap();

/// Throws Error if `bytes` exceed the memory of the machine, of the container or under the cap.
void require_memory(double bytes, std::string_view purpose, std::string_view remedy);

/// Throws Error unless this many threads can run at once. OpenMP and OpenBLAS would end the
/// process or hang where one cannot start, so they are asked only after this.
void require_threads(int threads);

}  // namespace longsteps
