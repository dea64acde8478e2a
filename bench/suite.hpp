#pragma once

// The benchmarks behind `longsteps bench`.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "accuracy.hpp"

namespace longsteps::bench {

/// A problem that is built when a benchmark first needs it, so that a filter spares the others.
struct Workload {
  std::string name;  ///< Such as "logistic/1000x50".
  std::function<std::shared_ptr<Problem>()> make;
  /// The share of the first gap to reach. Without it, speed is timed.
  std::optional<double> accuracy{};
  Assumptions assumes{};   ///< Enough to choose the methods, before L is known.
  bool is_system = false;  ///< Its accuracy is then a relative residual.
};

struct Suite {
  std::vector<Workload> workloads{};
  std::vector<std::string> methods{};  ///< Empty for the usual ones.
  std::string filter;
  std::optional<double> gap{};  ///< The goal, in the place of each workload's accuracy.
  bool reference = true;        ///< Solve for f*.
  double time_limit = 30;       ///< Seconds for all the runs to an accuracy.
  bool users_problem = false;
  std::optional<double> rtol{};  ///< The same as `gap`, for a linear system.
};

void add_usual_problems(Suite& suite, std::string_view only, int threads);
void add_problem(Suite& suite, Problem problem);

/// One method on one workload.
struct Timing {
  std::string method;
  /// For speed, only its plan is set. With no plan, the goal was not reached and nothing is timed.
  Search search{};
  std::vector<double> seconds{};  ///< For each repetition: of one iteration, or to the goal.
};

/// The methods on one workload.
struct Race {
  std::string name;
  std::shared_ptr<Problem> problem;
  std::optional<double> goal{};  ///< The gap to reach. Without it, speed is timed.
  double first_gap = 0;
  std::optional<double> accuracy{};  ///< The goal as a share of the first gap.
  int repetitions = 5;
  std::vector<Timing> timings{};
};

/// Such as "speed/huber/1000/right".
std::string benchmark_name(bool accuracy, std::string_view workload, std::string_view method);

/// Builds the problems and finds each method's length. Throws Error if the filter matches nothing.
std::vector<Race> prepare_races(const Suite& suite);

/// Fills in the seconds, and returns Google Benchmark's JSON.
std::string time_races(std::vector<Race>& races);

}  // namespace longsteps::bench
