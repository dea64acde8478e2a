#include "cli/flags/outputs.hpp"
#include "cli/flags/problem_flags.hpp"
#include "cli/flags/search_flags.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/plan.hpp"
#include "longsteps/sparse/system.hpp"
#include "tables.hpp"

namespace longsteps::cli {
namespace {

/// Whether the flags describe one problem, and do not just pick among the usual ones.
bool describes_problem(const Arguments& arguments) {
  for (const FlagGroup& group : {problem_flags(), data_flags()}) {
    for (const Flag& flag : group.flags) {
      if (flag.name != "--func" && flag.name != "--threads" && flag.name != "--rtol" &&
          arguments.has(flag.name))
        return true;
    }
  }
  return false;
}

int run_bench(const Arguments& arguments) {
  bench::Suite suite{.methods = arguments.list("--method"),
                     .filter = arguments.text("--filter").value_or("."),
                     .gap = arguments.number("--gap"),
                     .reference = !arguments.has("--no-reference")};
  suite.time_limit = arguments.number("--time-limit").value_or(suite.time_limit);
  suite.rtol = arguments.number("--rtol");
  if (means_system(arguments))
    arguments.refuse({"--gap"}, "does not apply to a linear system; give --rtol");
  std::vector<std::string_view> methods = method_names();
  methods.push_back(kPolynomialCg);
  check_names("--method", suite.methods, methods);
  Outputs outputs(arguments, Format::text);
  if (describes_problem(arguments)) {
    LoadedProblem loaded = problem_from(arguments);
    if (loaded.columns.scale_hint) note(*loaded.columns.scale_hint);
    bench::add_problem(suite, std::move(loaded.problem));
  } else {
    const std::string func = io::folded(arguments.text("--func").value_or(""));
    if (!func.empty()) check_names("--func", std::vector{func}, function_names());
    bench::add_usual_problems(suite, func, threads_from(arguments));
  }
  std::vector<bench::Race> races = bench::prepare_races(suite);
  File* plot = outputs.file("--plot");
  if (plot != nullptr) bench::plot_races(races);  // Refuses now, if there will be nothing to draw.
  const std::string json = bench::time_races(races);
  if (plot != nullptr) write_svg(*plot, bench::plot_races(races));
  outputs.commit([&](Sink& file, Format format) {
    if (format == Format::json) file.write(json);
    if (format == Format::csv) bench::write_rows(file, races);
    if (format == Format::text) bench::write_tables(file, races);
  });
  return 0;
}

}  // namespace

Command bench_command() {
  return {
      "bench",
      "Time long steps against their rivals",
      "Times the code that run uses: iterations a second, and then gradients and time to a given "
      "accuracy. With no flags it takes under half a minute. JSON is Google Benchmark's own "
      "format.",
      {{"What to time",
        {{"--method", "A,B,...",
          "By default right, constant and nesterov for speed, and the strongest of each kind for "
          "accuracy",
          method_names},
         {"--gap", "X",
          "The accuracy to reach, as f - f*. By default 1e-6 of the first gap, but 1e-10 of it on "
          "the built-in logistic and lasso problems"},
         {"--time-limit", "S",
          "Seconds for the runs to an accuracy, in equal shares; by default 30"},
         {"--no-reference", "", "Do not solve for f*; bound the gap by strong convexity"},
         {"--filter", "REGEX",
          "Only benchmarks whose name matches. Names look like speed/huber/1000/right"},
         kEncodingFlag}},
       problem_flags(),
       data_flags(),
       output_flags({{"--plot", "OUT.svg", "Draw the gap against gradients and against time"}})},
      {"bench", "bench --filter speed/huber/1000/",
       "bench --func logistic --data d.csv --l2 1e-3 --format json"},
      run_bench};
}

}  // namespace longsteps::cli
