#include "cli/flags/outputs.hpp"
#include "cli/flags/problem_flags.hpp"
#include "cli/flags/search_flags.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/plan.hpp"
#include "suite.hpp"

namespace longsteps::cli {
namespace {

/// Whether the flags describe one problem, and do not just pick among the usual ones.
bool describes_problem(const Arguments& arguments) {
  for (const FlagGroup& group : {problem_flags(), data_flags()}) {
    for (const Flag& flag : group.flags) {
      if (flag.name != "--func" && flag.name != "--threads" && arguments.has(flag.name))
        return true;
    }
  }
  return false;
}

int run_bench(const Arguments& arguments) {
  bench::Suite suite{.methods = arguments.list("--method"),
                     .filter = arguments.text("--filter").value_or(".")};
  check_names("--method", suite.methods, method_names());
  Outputs outputs(arguments, Format::text);
  if (describes_problem(arguments)) {
    bench::add_problem(suite, problem_from(arguments).problem);
  } else {
    const std::optional<std::string> func = arguments.text("--func");
    bench::add_usual_problems(
        suite, func ? std::optional(row_named(kLosses, *func, "--func").loss) : std::nullopt,
        threads_from(arguments));
  }
  outputs.commit([&](Sink& file, Format format) { bench::run_suite(suite, file, format); });
  return 0;
}

}  // namespace

Command bench_command() {
  return {
      "bench",
      "Time long steps against constant steps and Nesterov",
      "Times the code that run uses: iterations a second, and then gradients and time to a given "
      "accuracy. With no flags it takes about 20 seconds. JSON is Google Benchmark's own format.",
      {{"What to time",
        {{"--method", "A,B,...",
          "By default right, constant and nesterov, and for accuracy every momentum method"},
         {"--filter", "REGEX",
          "Only benchmarks whose name matches. Names look like speed/huber/1000/right"}}},
       problem_flags(),
       data_flags(),
       output_flags()},
      {"bench", "bench --filter speed/huber/1000/",
       "bench --func logistic --data train.csv --l2 1e-3 --format json"},
      run_bench};
}

}  // namespace longsteps::cli
