#pragma once

#include <unistd.h>

#include <atomic>
#include <thread>
#include <vector>

namespace longsteps {

/// Threads that wait for work, so that a call allocates nothing. Unlike OpenMP's, they do not hang
/// a child of `fork`.
class Team {
 public:
  explicit Team(std::size_t size);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  [[nodiscard]] std::size_t size() const { return workers_.size() + 1; }

  /// Calls work(k) for each k below `size()`, which must not throw. If the team is busy with
  /// another caller, or stayed behind in a parent process, this thread makes all the calls.
  template <class Work>
  void run(const Work& work) {
    run([](const void* erased, std::size_t k) { (*static_cast<const Work*>(erased))(k); }, &work);
  }

 private:
  using Call = void (*)(const void* work, std::size_t k);
  void run(Call call, const void* work);
  void serve(std::size_t k);

  pid_t process_ = getpid();
  Call call_ = nullptr;  // Null tells the workers to end.
  const void* work_ = nullptr;
  std::atomic<bool> busy_ = false;
  std::atomic<unsigned> round_ = 0;
  std::atomic<unsigned> pending_ = 0;
  std::vector<std::thread> workers_;
};

/// All the cores that this process may use, within its container's quota, or OMP_NUM_THREADS.
int default_threads();

}  // namespace longsteps
