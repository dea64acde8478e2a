#pragma once

// The benchmarks behind `longsteps bench`.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/report/format.hpp"
#include "longsteps/compare/problem.hpp"

namespace longsteps::bench {

/// A problem that is built when a benchmark first needs it, so that a filter spares the others.
struct Workload {
  std::string name;  ///< Such as "logistic/1000x50".
  std::function<std::shared_ptr<Problem>()> make;
  std::optional<double>
      accuracy{};  ///< The share of the first gap to reach. Without it, speed is timed.
  bool prox = false;
};

struct Suite {
  std::vector<Workload> workloads{};
  std::vector<std::string> methods{};  ///< Empty for the usual ones.
  std::string filter;
};

void add_usual_problems(Suite& suite, std::optional<Loss> only, int threads);
void add_problem(Suite& suite, Problem problem);

/// Throws Error if the filter matches nothing.
void run_suite(const Suite& suite, cli::Sink& file, cli::Format format);

}  // namespace longsteps::bench
