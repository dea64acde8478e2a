#include "longsteps/core/blas.hpp"

#include <cblas.h>
#include <lapacke.h>
#include <sys/mman.h>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/limits.hpp"

namespace longsteps {

namespace {

constexpr std::size_t kWorkspaceBytes = std::size_t{132} << 20;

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

BlasThreads::BlasThreads(int threads) : previous_(openblas_get_num_threads()) {
  [[maybe_unused]] static const bool claimed = memory_cap() && claim_workspace();
  require_threads(affordable_blas_threads(threads));
  openblas_set_num_threads(affordable_blas_threads(threads));
}

BlasThreads::~BlasThreads() { openblas_set_num_threads(previous_); }

}  // namespace longsteps
