#pragma once

namespace longsteps::cli {

/// For the whole of `main`. It makes sure that the three standard descriptors exist, and turns the
/// ways in which OpenMP, OpenBLAS and GMP end a process under a limit into status 2 with a cause.
class ProcessGuard {
 public:
  ProcessGuard();
  ProcessGuard(const ProcessGuard&) = delete;
  ProcessGuard& operator=(const ProcessGuard&) = delete;
  ~ProcessGuard();
};

}  // namespace longsteps::cli
