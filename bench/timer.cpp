// Times prepared races with Google Benchmark.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <regex>
#include <sstream>

#include "cli/process/console.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "suite.hpp"

namespace longsteps::bench {
namespace {

constexpr double kLeastSeconds = 0.02;  // Of one repetition.

/// One repetition, of several runs. An iteration is a step when speed is timed, and otherwise a
/// whole run. The CPU clock, like ours, runs only from the first step to the last.
void measure(benchmark::State& state, const Race& race, std::int64_t runs, Timing& timing) {
  const Search& search = timing.search;
  bool running = true;
  const auto set_running = [&](bool wanted) {
    if (std::exchange(running, wanted) != wanted)
      wanted ? state.ResumeTiming() : state.PauseTiming();
  };
  const RunOptions options{.observer = [&](std::uint64_t steps, auto) { set_running(steps == 0); },
                           .observe_every = search.plan ? search.plan->size() : 1};

  double seconds = 0;
  std::uint64_t gradients = 0;
  const std::int64_t iterations =
      runs * static_cast<std::int64_t>(race.goal ? 1 : timing.search.tried);
  while (state.KeepRunningBatch(iterations)) {
    for (std::int64_t run = 0; run < runs; ++run) {
      set_running(!search.plan);
      const RunResult result =
          search.plan ? run_once(*search.plan, *race.problem, options) : search.solve();
      seconds += result.seconds;
      gradients = result.gradients;
    }
    set_running(true);
    state.SetIterationTime(seconds);
  }
  timing.seconds.push_back(seconds / static_cast<double>(iterations));
  state.counters["gradients"] = static_cast<double>(gradients);
  state.counters["iterations_per_second"] = static_cast<double>(gradients * runs) / seconds;
}

/// Google Benchmark also takes its flags from the environment, so each that matters is set here.
/// The repetitions are shuffled, so that a drifting machine favours no method.
void initialize() {
  static std::vector<std::string> words;  // It keeps a pointer to the first.
  words = {"longsteps", "--v=0"};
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
}

/// How many runs fill a repetition. For speed, this also counts the steps of one.
std::int64_t runs_for(const Race& race, Search& search) {
  double seconds = static_cast<double>(search.plan ? search.plan->size() : search.tried) *
                   search.seconds_per_gradient;
  if (search.plan && seconds < kLeastSeconds) {
    const Stopwatch clock;
    const RunResult result = run_once(*search.plan, *race.problem);
    seconds = clock.seconds();
    if (!race.goal) search.tried = result.gradients;
  }
  return static_cast<std::int64_t>(std::ceil(kLeastSeconds / seconds));
}

}  // namespace

std::string time_races(std::vector<Race>& races) {
  initialize();
  int done = 0;
  int all = 0;
  for (Race& race : races) {
    for (Timing& timing : race.timings) {
      const std::string name = benchmark_name(race.goal.has_value(), race.name, timing.method);
      if (!timing.search.plan && !timing.search.solve) {
        // A row with no time would spoil the geometric mean of Google Benchmark's compare.py.
        benchmark::AddCustomContext(name, fmt::format("not reached: a gap of {} after {} gradients",
                                                      timing.search.best.gap, timing.search.tried));
        continue;
      }
      const auto repetition = [&, runs = runs_for(race, timing.search)](benchmark::State& state) {
        cli::show_progress(fmt::format("timing, {}% done", 100 * done++ / all));
        measure(state, race, runs, timing);
      };
      // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns it.
      benchmark::RegisterBenchmark(name.c_str(), repetition)
          ->UseManualTime()
          ->Iterations(1)
          ->Repetitions(race.repetitions);
      all += race.repetitions;
    }
  }
  std::ostringstream json;
  benchmark::JSONReporter reporter;
  reporter.SetOutputStream(&json);
  if (all > 0) {
    benchmark::RunSpecifiedBenchmarks(&reporter, ".");
  } else {
    benchmark::BenchmarkReporter::Context context;
    reporter.ReportContext(context);
    reporter.Finalize();
  }
  benchmark::ClearRegisteredBenchmarks();
  benchmark::Shutdown();
  // Its spread of a counter that is always zero is NaN, which is not JSON.
  return std::regex_replace(json.str(), std::regex(": -?(NaN|Infinity)"), ": null");
}

}  // namespace longsteps::bench
