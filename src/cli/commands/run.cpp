#include "cli/flags/outputs.hpp"
#include "cli/flags/problem_flags.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/plot/plots.hpp"
#include "cli/report/run_report.hpp"
#include "io/files/weights_file.hpp"
#include "longsteps/compare/contestants.hpp"

namespace longsteps::cli {
namespace {

CompareRequest compare_request(const Arguments& arguments) {
  CompareRequest request{.methods = arguments.list("--method"),
                         .schedule = request_from(arguments),
                         .L = arguments.number("--L"),
                         .tolerance = arguments.number("--tol", Range::not_negative),
                         .gap = arguments.number("--gap"),
                         .reference = !arguments.has("--no-reference"),
                         .rtol = arguments.number("--rtol")};
  if (!has_goal(request) &&
      !((arguments.has("--data") || means_system(arguments)) && leaves_length_open(request)))
    arguments.refuse({"--max-steps"},
                     "limits a run with --tol or --gap; add one, or set the length with --n");
  request.max_steps =
      arguments.count("--max-steps", 0, std::uint64_t{1} << 53).value_or(request.max_steps);
  for (auto& [name, file] : all_steps_from(arguments)) {
    note_stated_guarantees(file);
    request.named_steps.push_back(
        {name, std::move(file.steps), std::move(file.certificate), file.made_for.quadratic});
  }
  check(request);  // Now, so that a slip costs no wait for the data.
  return request;
}

std::vector<double> start_from(const Arguments& arguments, const io::Prepared& columns) {
  const io::SavedWeights saved = io::read_weights(arguments.open("--init"), columns.schema);
  if (saved.unused > 0) {
    warn(fmt::format("--init: {} weights are for features that the data lacks, and are not used",
                     saved.unused));
  }
  if (saved.lacking > 0)
    warn(fmt::format("--init: {} categories have no weight in the file, and start at 0",
                     saved.lacking));
  return columns.scaling.from_original(saved.weights);
}

std::vector<TestScore> score_test(const io::Table& test, const io::Schema& training,
                                  const Comparison& comparison) {
  const Problem& problem = comparison.problem;
  std::vector<TestScore> scores;
  for (const Outcome& outcome : comparison.outcomes) {
    const Weights weights =
        io::weights_for(problem.scaling.to_original(outcome.result.x), training, test.schema);
    scores.push_back(score_rows(test.features, test.targets, problem.model, weights.features,
                                weights.intercept.value_or(0)));
  }
  return scores;
}

Comparison compare_and_record(const Problem& problem, CompareRequest request, File* trace,
                              ConvergencePlot* plot) {
  if (trace != nullptr) write_trace_header(*trace);
  if (trace != nullptr || plot != nullptr) {
    request.trace = [&](std::string_view method, std::uint64_t steps, const Score& score) {
      if (trace != nullptr) write_trace_row(*trace, method, steps, score);
      if (plot != nullptr) plot->add(method, steps, score);
    };
  }
  request.progress = progress_callback();
  request.interrupt = &defer_interrupt();
  return compare(problem, request);
}

/// A result that failed, or missed its accuracy, replaces no file.
void protect_files(Outputs& outputs, const Comparison& comparison) {
  if (comparison.failed() || comparison.stopped_at_start()) {
    const std::string_view why =
        comparison.failed() ? "the run failed" : "the run ended before its first safe stop";
    outputs.discard("--weights", why);
    outputs.spare_existing_files(why);
  } else if (comparison.unfinished()) {
    outputs.move_beside("--weights", "unfinished");
    outputs.spare_existing_files("the run is unfinished");
  } else if (outputs.file("--weights") != nullptr && comparison.far_from_converged()) {
    warn(fmt::format("the saved weights, from {} steps of {}, are far from converged{}",
                     comparison.leader().result.steps, comparison.leader().method,
                     comparison.problem.is_fit && !comparison.had_goal
                         ? "; with no length, the problem is solved"
                         : ""));
  }
}

int run(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text, Latex::offered);
  CompareRequest request = compare_request(arguments);
  LoadedProblem loaded = problem_from(arguments);
  if (loaded.columns.scale_hint && !leaves_length_open(request)) note(*loaded.columns.scale_hint);
  const io::Schema& schema = loaded.columns.schema;
  if (arguments.has("--init")) loaded.problem.start = start_from(arguments, loaded.columns);
  std::optional<io::Table> test;
  if (arguments.has("--test")) test = table_from(arguments, "--test", &schema);

  ConvergencePlot plot;
  const Comparison comparison =
      compare_and_record(loaded.problem, std::move(request), outputs.file("--trace"),
                         arguments.has("--plot") ? &plot : nullptr);

  explain(comparison);
  RunReport report{comparison, loaded.cols()};
  if (test) report.tests = score_test(*test, schema, comparison);
  protect_files(outputs, comparison);
  if (File* file = outputs.file("--plot"))
    write_svg(*file, std::move(plot).figure(describe(report), comparison));
  if (File* file = outputs.file("--weights"))
    write_weights(*file, comparison.problem.scaling.to_original(comparison.leader().result.x),
                  schema);
  outputs.commit([&](Sink& file, Format format) { write_run(file, format, report); });
  if (defer_interrupt()) return kInterruptedStatus;
  return comparison.failed() || comparison.fell_short() ? kNegativeVerdict : 0;
}

}  // namespace

Command run_command() {
  return {"run",
          "Run schedules and baselines on a built-in problem or your data",
          "Minimises a function with each method, and shows the guarantees beside what was "
          "measured. With --data or --matrix, and no length or accuracy, it solves the problem. "
          "Ctrl-C reports "
          "and saves the last safe stop.",
          {problem_flags(),
           step_flags(false),
           {"Running",
            {{"--method", "A,B,...",
              "Schedules and methods; without --gap or --tol, all take as many steps as the first. "
              "By default the chosen schedule, constant and nesterov",
              method_names},
             {"--gap", "X",
              "Go on until f - f* is at most X. With no length, schedule or method, this runs "
              "adaptive, bb, lbfgs and on a quadratic cg, which need no L, and keeps the answer of "
              "the soonest"},
             {"--L", "X", "Use this L, and stop if it proves too small. By default L is found"},
             {"--tol", "X",
              "Go on until the gradient norm is at most X. A schedule is repeated; with no length, "
              "growing-passes runs"},
             {"--max-steps", "N",
              "With no length, or with --gap or --tol, give up after N steps; by default 1e7"},
             {"--init", "FILE", "Start from saved weights"},
             {"--test", "FILE", "Also report the loss and accuracy on these rows"},
             {"--no-reference", "", "Do not solve for f*, so report no gaps"}}},
           data_flags(),
           output_flags(
               {{"--trace", "OUT", "Save every step's values, as CSV"},
                {"--weights", "OUT", "Save the first method's answer, or the soonest's, as CSV"},
                {"--plot", "OUT.svg", "Draw the gap and the gradient norm"}},
               Latex::offered)},
          {"run --func huber", "run --func logistic --k 10 --plot convergence.svg",
           "run --func quadratic --kappa 1e3 --schedule left --tol 1e-8",
           "run --func logistic --data d.csv --l2 0.1 --weights w.csv",
           "run --func diffusion --dim 10000"},
          run};
}

}  // namespace longsteps::cli
