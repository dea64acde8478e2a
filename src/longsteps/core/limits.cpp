#include "longsteps/core/limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <fstream>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

/// The numbers at the start of a file. "max" and -1 stand for no limit, and give none.
std::vector<double> numbers_in(const std::string& path) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::vector<double> numbers;
  for (double number = 0; file >> number && number > 0;) numbers.push_back(number);
  return numbers;
}

void tighten(std::optional<double>& limit, double value) {
  limit = std::min(limit.value_or(value), value);
}

void read_group(const std::string& folder, ContainerLimits& limits) {
  for (const char* name : {"/memory.max", "/memory.limit_in_bytes"}) {
    for (const double bytes : numbers_in(folder + name)) tighten(limits.bytes, bytes);
  }
  std::vector<double> quota_and_period = numbers_in(folder + "/cpu.max");
  for (const char* name : {"/cpu.cfs_quota_us", "/cpu.cfs_period_us"}) {
    for (const double time : numbers_in(folder + name)) quota_and_period.push_back(time);
  }
  if (quota_and_period.size() == 2) tighten(limits.cpus, quota_and_period[0] / quota_and_period[1]);
}

}  // namespace

ContainerLimits container_limits(const std::string& root) {
  ContainerLimits limits;
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is id:controllers:path, and version 2 names no controllers.
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    for (;; path.resize(path.rfind('/'))) {
      read_group(fmt::format("{}/sys/fs/cgroup/{}{}", root, controllers, path), limits);
      if (path.find('/') == std::string::npos) break;
    }
  }
  return limits;
}

std::optional<double> memory_cap() {
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit cap{};
    if (getrlimit(resource, &cap) == 0) least = std::min(least, cap.rlim_cur);
  }
  return least == RLIM_INFINITY ? std::nullopt : std::optional(static_cast<double>(least));
}

void require_memory(double bytes, std::string_view purpose, std::string_view remedy) {
  if (bytes < 1e7) return;
  static const double machine = std::min(
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
      container_limits().bytes.value_or(1e300));
  const double available = std::min(machine, memory_cap().value_or(machine));
  if (bytes > available) {
    fail("{} needs {:.3g} GB of memory and the limit here is {:.3g} GB; {}", purpose, bytes / 1e9,
         available / 1e9, remedy);
  }
}

void require_threads(int threads) {
  static std::atomic<int> known_to_start = 1;
  if (threads <= known_to_start) return;
  std::mutex gate;
  std::unique_lock closed(gate);
  std::vector<std::thread> started;
  started.reserve(threads);
  std::string cause;
  try {
    while (std::ssize(started) + 1 < threads)
      started.emplace_back([&] { const std::lock_guard wait(gate); });
  } catch (const std::exception& error) {
    cause = error.what();
  }
  closed.unlock();
  for (std::thread& thread : started) thread.join();
  if (!cause.empty()) {
    fail(
        "only {} of {} threads could start ({}); raise the limit on memory or processes, or lower "
        "`threads`",
        started.size() + 1, threads, cause);
  }
  known_to_start = threads;
}

}  // namespace longsteps
