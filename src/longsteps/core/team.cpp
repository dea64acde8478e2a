#include "longsteps/core/team.hpp"

#include <sched.h>

#include <cmath>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "longsteps/core/limits.hpp"

namespace longsteps {

Team::Team(std::size_t size) {
  workers_.reserve(size);
  try {
    for (std::size_t k = 1; k < size; ++k) workers_.emplace_back([this, k] { serve(k); });
  } catch (const std::system_error&) {
    return;  // Fewer threads give the same result.
  }
}

Team::~Team() {
  call_ = nullptr;
  ++round_;
  round_.notify_all();
  for (std::thread& worker : workers_) {
    if (getpid() == process_) {
      worker.join();
    } else {
      std::construct_at(&worker);  // That thread does not exist in this process.
    }
  }
}

void Team::run(Call call, const void* work) {
  if (workers_.empty() || getpid() != process_ || busy_.exchange(true)) {
    for (std::size_t k = 0; k < size(); ++k) call(work, k);
    return;
  }
  call_ = call;
  work_ = work;
  pending_ = static_cast<unsigned>(workers_.size());
  ++round_;
  round_.notify_all();
  call(work, 0);
  for (unsigned left = pending_; left > 0; left = pending_) pending_.wait(left);
  busy_ = false;
}

void Team::serve(std::size_t k) {
  for (unsigned seen = 0;; ++seen) {
    round_.wait(seen);
    if (call_ == nullptr) return;
    call_(work_, k);
    if (--pending_ == 0) pending_.notify_all();
  }
}

int default_threads() {
  if (const char* asked = std::getenv("OMP_NUM_THREADS"); asked != nullptr && std::atoi(asked) > 0)
    return std::atoi(asked);
  double cores = std::max(1U, std::thread::hardware_concurrency());
#ifdef CPU_COUNT
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    cores = CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::ceil(std::min(cores, container_limits().cpus.value_or(cores))));
}

}  // namespace longsteps
