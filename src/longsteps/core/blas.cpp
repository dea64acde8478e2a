#include "longsteps/core/blas.hpp"

#include <cblas.h>
#include <lapacke.h>
#include <sys/mman.h>

#include <mutex>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/limits.hpp"

namespace longsteps {

namespace {

constexpr std::size_t kWorkspaceBytes = std::size_t{132} << 20;

/// The count belongs to the whole process, so the last scope to end restores what the first found,
/// even if they are on different threads.
struct {
  std::mutex mutex;
  int open = 0;
  int threads_before = 1;
} scopes;

bool claim_workspace() {
  if (!has_room_for_blas()) {
    fail("the linear algebra needs {} MB more than the cap on memory leaves; raise the cap",
         kWorkspaceBytes >> 20);
  }
  // The first call that needs a workspace maps one, and keeps it.
  double one = 1;
  return LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', 1, &one, 1) == 0;
}

}  // namespace

bool has_room_for_blas() {
  void* room =
      mmap(nullptr, kWorkspaceBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return room != MAP_FAILED && munmap(room, kWorkspaceBytes) == 0;
}

bool blas_maps_at_load() { return openblas_get_parallel() == 2; }

int affordable_blas_threads(int wanted) { return memory_cap() ? 1 : wanted; }

BlasThreads::BlasThreads(int threads) {
  [[maybe_unused]] static const bool claimed = memory_cap() && claim_workspace();
  require_threads(affordable_blas_threads(threads));
  const std::lock_guard lock(scopes.mutex);
  previous_ = openblas_get_num_threads();
  if (scopes.open++ == 0) scopes.threads_before = previous_;
  openblas_set_num_threads(affordable_blas_threads(threads));
}

BlasThreads::~BlasThreads() {
  const std::lock_guard lock(scopes.mutex);
  openblas_set_num_threads(--scopes.open == 0 ? scopes.threads_before : previous_);
}

}  // namespace longsteps
