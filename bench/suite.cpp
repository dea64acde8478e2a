#include "suite.hpp"

#include <benchmark/benchmark.h>

#include <deque>
#include <regex>
#include <sstream>

#include "accuracy.hpp"
#include "cli/process/console.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/reference.hpp"
#include "tables.hpp"

namespace longsteps::bench {
namespace {

constexpr int kRepetitions = 11;
constexpr double kLeastSeconds = 0.02;  // Of one repetition.

/// One method on one workload.
struct Case {
  Timing timing;
  std::shared_ptr<Problem> problem;
  std::optional<Plan> plan{};

  void prepare() {
    if (const std::optional<double> accuracy = timing.workload->accuracy) {
      Search search = shortest_run(timing.method, *problem, *accuracy);
      timing.reached = search.plan.has_value();
      timing.gradients = search.tried;
      plan = std::move(search.plan);
    } else {
      // Short enough that no iterate decays into subnormal numbers, which can be slow.
      const std::size_t cost =
          problem->data ? pass_cost(problem->data->features) : problem->start.size();
      plan = plan_at_level(timing.method, cost > 1'000'000 ? 4 : 8, *problem);
      timing.gradients = plan->size();
    }
  }

  void measure(benchmark::State& state) {
    if (!plan) return state.SkipWithError("the accuracy was not reached");
    double seconds = 0;
    double runs = 0;
    const auto gradients = static_cast<double>(timing.gradients);
    while (state.KeepRunning()) {
      for (const Stopwatch clock; runs == 0 || clock.seconds() < kLeastSeconds; ++runs)
        seconds += run_once(*plan, *problem).seconds;
      timing.seconds.push_back(seconds / runs / (timing.workload->accuracy ? 1 : gradients));
      state.SetIterationTime(timing.seconds.back());
    }
    state.counters["gradients"] = gradients;
    state.counters["iterations_per_second"] = gradients * runs / seconds;
  }
};

std::string name_of(const Timing& timing) {
  return fmt::format("{}/{}/{}", timing.workload->accuracy ? "accuracy" : "speed",
                     timing.workload->name, timing.method);
}

std::regex filter_of(const Suite& suite) {
  try {
    return std::regex(suite.filter);
  } catch (const std::regex_error&) {
    fail("--filter: {} is not a regular expression; give one such as 'speed/huber'",
         in_quotes(suite.filter));
  }
}

std::vector<std::string> methods_for(const Suite& suite, const Workload& workload) {
  if (!suite.methods.empty()) return suite.methods;
  if (workload.prox && !workload.accuracy) return {"obs-prox", "constant", "nesterov"};
  if (workload.prox) return {"obs-prox", "constant", "nesterov", "nesterov-restart", "optista"};
  if (!workload.accuracy) return {"right", "constant", "nesterov"};
  return {"right", "obs-f", "constant", "nesterov", "nesterov-restart", "ogm", "ogm-g"};
}

/// Whether the problem has an f* to measure gaps from.
bool find_reference(Problem& problem) {
  if (problem.data) problem.reference = solve_reference(*problem.data, problem.model);
  if (!problem.reference.value)
    cli::warn("time to accuracy is left out: " + problem.reference.reason);
  return problem.reference.value.has_value();
}

std::deque<Case> prepare_cases(const Suite& suite) {
  const std::regex filter = filter_of(suite);
  std::deque<Case> cases;
  for (const Workload& workload : suite.workloads) {
    std::shared_ptr<Problem> problem;
    for (const std::string& method : methods_for(suite, workload)) {
      const Timing timing{&workload, method};
      if (!std::regex_search(name_of(timing), filter)) continue;
      cli::show_progress("preparing " + name_of(timing));
      if (!problem) {
        problem = workload.make();
        problem->find_L();
        if (workload.accuracy && !find_reference(*problem)) break;
      }
      if (method_needs_kappa(method) && !problem->kappa()) {
        cli::warn(name_of(timing) + " is left out: the problem has no kappa");
        continue;
      }
      if (workload.prox && !method_takes_prox(method) && suite.workloads.size() > 2) {
        cli::warn(name_of(timing) + " is left out: the method has no proximal form");
        continue;
      }
      cases.emplace_back(Case{timing, problem}).prepare();
    }
  }
  if (cases.empty())
    fail(
        "there is nothing to time; check --method, and --filter against names such as "
        "speed/huber/1000/right");
  return cases;
}

/// Runs the cases in shuffled order, so that a drifting machine favours none. Returns the JSON.
std::string measure_all(std::deque<Case>& cases) {
  // Google Benchmark also takes its flags from the environment, so each that matters is set here.
  std::vector<std::string> words{"longsteps", "--v=0"};
  for (const char* flag : {"enable_random_interleaving=true", "list_tests=false", "dry_run=false",
                           "out=", "out_format=json", "format=json", "color=false", "time_unit=ns",
                           "perf_counters=", "min_warmup_time=0", "report_aggregates_only=false",
                           "display_aggregates_only=false"})
    words.push_back(fmt::format("--benchmark_{}", flag));
  std::vector<char*> pointers(words.size());
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  auto count = static_cast<int>(words.size());
  benchmark::Initialize(&count, pointers.data());
  benchmark::AddCustomContext("instruction_set", std::string(kernels::instruction_set()));
  std::size_t done = 0;
  for (Case& one : cases) {
    const auto measure = [&](benchmark::State& state) {
      cli::show_progress(
          fmt::format("timing, {}% done", 100 * done++ / (kRepetitions * cases.size())));
      one.measure(state);
    };
    benchmark::RegisterBenchmark(name_of(one.timing).c_str(), measure)
        ->UseManualTime()
        ->Iterations(1)
        ->Repetitions(kRepetitions);
  }
  std::ostringstream json;
  benchmark::JSONReporter reporter;
  reporter.SetOutputStream(&json);
  benchmark::RunSpecifiedBenchmarks(&reporter, ".");
  benchmark::ClearRegisteredBenchmarks();
  benchmark::Shutdown();
  // Its spread of a counter that is always zero is NaN, which is not JSON.
  return std::regex_replace(json.str(), std::regex(": -?(NaN|Infinity)"), ": null");
}

}  // namespace

void run_suite(const Suite& suite, cli::Sink& file, cli::Format format) {
  std::deque<Case> cases = prepare_cases(suite);
  const std::string json = measure_all(cases);
  std::vector<Timing> timings;
  timings.reserve(cases.size());
  for (const Case& one : cases) timings.push_back(one.timing);
  if (format == cli::Format::json) file.write(json);
  if (format == cli::Format::csv) write_rows(file, timings);
  if (format == cli::Format::text) write_tables(file, timings);
}

}  // namespace longsteps::bench
