#include "cli/process/startup.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "cli/process/signals.hpp"
#include "longsteps/core/blas.hpp"
#include "longsteps/core/limits.hpp"

namespace longsteps::cli {
namespace {

constexpr std::string_view kNoThread =
    "error: a thread could not start; raise the limit on memory or processes\n";
constexpr std::string_view kNoMemory =
    "error: out of memory; use a smaller problem, or raise the limit on memory\n";

bool running = false;

#ifdef __GLIBC__
// OpenBLAS starts a thread for each core as it is loaded, and under a cap on memory each may wait
// for its workspace for ever. So until `main`, a capped process is shown only one core.
cpu_set_t all_cores;
bool narrowed = false;
bool loading = true;
struct sigaction inherited {};

/// OpenBLAS reports a thread that cannot start by raising SIGINT.
void on_early_interrupt(int number, siginfo_t* info, void* /*context*/) {
  if (info->si_pid == getpid()) abandon(kNoThread);
  if (inherited.sa_handler != SIG_IGN) _exit(128 + number);
}

void before_libraries_load() {
  struct sigaction action {};
  action.sa_sigaction = on_early_interrupt;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGINT, &action, &inherited);
  if (!memory_cap()) return;
  if (blas_maps_at_load() && !has_room_for_blas()) abandon(kNoMemory);
  // Newer versions of OpenBLAS give up and exit instead.
  static_cast<void>(std::atexit([] {
    if (loading) abandon(kNoMemory);
  }));
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  narrowed = sched_getaffinity(0, sizeof all_cores, &all_cores) == 0 &&
             sched_setaffinity(0, sizeof one, &one) == 0;
}

[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kBeforeLibraries)() = before_libraries_load;

void after_libraries_load() {
  loading = false;
  sigaction(SIGINT, &inherited, nullptr);
  if (narrowed) sched_setaffinity(0, sizeof all_cores, &all_cores);
}
#else
void after_libraries_load() {}
#endif

/// Otherwise the next file opened would become, say, standard error. Standard input and output get
/// the wrong direction, so that using them still fails.
void fill_closed_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(number, F_GETFD) < 0)
      open("/dev/null", number == STDOUT_FILENO ? O_RDONLY : O_WRONLY);
  }
}

}  // namespace

ProcessGuard::ProcessGuard() {
  after_libraries_load();
  fill_closed_descriptors();
  handle_signals();
  running = true;
  // OpenMP calls exit when it cannot have a thread, and GMP aborts when it cannot have memory.
  static_cast<void>(std::atexit([] {
    if (running) abandon(kNoThread);
  }));
  if (memory_cap()) static_cast<void>(std::signal(SIGABRT, [](int) { abandon(kNoMemory); }));
}

ProcessGuard::~ProcessGuard() { running = false; }

}  // namespace longsteps::cli
