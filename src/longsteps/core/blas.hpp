#pragma once

namespace longsteps {

// OpenBLAS maps 128 MB for each thread that uses it, and where a cap on memory refuses that, it
// tries again for ever. So under a cap only one thread uses it, and that one asks first.

/// Whether OpenBLAS could map its workspace now. Safe to call before `main`.
bool has_room_for_blas();

/// Whether this is OpenBLAS's OpenMP build, which maps a workspace as it is loaded.
bool blas_maps_at_load();

/// How many of the wanted threads may use OpenBLAS at once.
int affordable_blas_threads(int wanted);

/// Sets the number of OpenBLAS threads for a scope. OpenBLAS rounds differently with different
/// counts, so work that must not depend on them takes one.
class BlasThreads {
 public:
  /// Throws Error if a cap on memory leaves OpenBLAS no room.
  explicit BlasThreads(int threads);
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;
  ~BlasThreads();

 private:
  int previous_;
};

}  // namespace longsteps
