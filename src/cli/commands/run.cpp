#include <algorithm>

#include "cli/process/outputs.hpp"
#include "cli/flags/problem_flags.hpp"
#include "cli/commands/run_observer.hpp"
#include "longsteps/compare/contestants.hpp"
#include "cli/flags/search_flags.hpp"
#include "io/files/weights_file.hpp"
#include "longsteps/method/driver.hpp"
#include "cli/report/run_report.hpp"

namespace longsteps::cli {
namespace {

RunOptions options_from(const Arguments& arguments) {
  RunOptions options{.tolerance = arguments.number("--tol", Range::not_negative),
                     .watch_L = arguments.has("--L"),
                     .noise = kOwnGradientNoise};
  if (!options.tolerance)
    arguments.refuse({"--max-steps"},
                     "limits a run with --tol; add that, or set the length with --n");
  options.max_steps =
      arguments.count("--max-steps", 0, std::uint64_t{1} << 53).value_or(options.max_steps);
  return options;
}

void make_huber_worst(Problem& problem, const Plan& plan, Criterion criterion) {
  const Smoothness smoothness = problem.smoothness;
  problem = huber_problem(problem.start.size(),
                          worst_huber_threshold(plan, criterion) * problem.start[0]);
  problem.smoothness = smoothness;
}

std::vector<double> start_from(const std::string& path, const io::Prepared& columns) {
  const io::SavedWeights saved =
      io::read_weights(io::open_file(path, "--init"), columns.schema);
  if (saved.unused > 0)
    warn(fmt::format(
        "--init: {} weights are for features that the data lacks, and are not used", saved.unused));
  return columns.scaling.from_original(saved.weights);
}

Reference reference_for(const Arguments& arguments, const Problem& problem) {
  if (arguments.has("--no-reference")) return {.reason = "--no-reference was given"};
  if (!problem.data) return problem.reference;
  Progress progress;
  return solve_reference(*problem.data, problem.model, [&](int step) {
    if (progress.due())
      progress.show(
          fmt::format("solving for f*, Newton step {} (--no-reference skips this)", step + 1));
    return true;
  });
}

void save_weights(File& file, const io::Prepared& columns, std::span<const double> x) {
  const io::Weights weights = columns.scaling.to_original(x);
  write_weights_header(file);
  for (std::size_t j = 0; j < weights.features.size(); ++j)
    write_weight(file, columns.schema.name(j), weights.features[j]);
  if (weights.intercept) write_weight(file, io::kInterceptName, *weights.intercept);
}

TestScore score_test(const io::Table& test, const LoadedProblem& loaded,
                     std::span<const double> x) {
  const io::Weights weights =
      io::weights_for(loaded.columns.scaling.to_original(x), loaded.columns.schema, test.schema);
  return score_rows(test.features, test.targets, loaded.problem.model, weights.features,
                    weights.intercept.value_or(0));
}

void explain(const MethodReport& method, const Problem& problem) {
  const RunResult& result = method.result;
  const auto say = [&](std::string_view what) {
    warn(fmt::format("{} {}", method.method, what));
  };
  if (result.status == Status::L_too_small) {
    say(
        fmt::format("saw a curvature of {} at step {}, so --L {} is too small; leave out --L to "
                    "have it found, or give an upper bound on the curvature",
                    brief(result.curvature, 9), result.steps, problem.smoothness.L));
  } else if (result.status == Status::diverged) {
    say(
        fmt::format("diverged: a value was not finite at step {}; check --L, and any steps of your "
                    "own with `longsteps certify`",
                    result.steps));
  } else if (result.status == Status::max_steps) {
    say(fmt::format(
        "did not reach --tol, and reports its last safe stop, step {}; raise --max-steps or --tol",
        result.steps));
  } else if (result.status == Status::interrupted) {
    say(fmt::format("was interrupted, and reports its last safe stop, step {}", result.steps));
  }
}

/// Runs the plans in turn, up to an interrupt.
void run_plans(const std::vector<Plan>& plans, const RunOptions& options, Outputs& outputs,
               RunReport& report) {
  const Problem& problem = report.problem;
  Scorer scorer(problem);
  File* trace = outputs.file("--trace");
  if (trace != nullptr) write_trace_header(*trace);
  File* plot_file = outputs.file("--plot");
  ConvergencePlot plot(describe(report), problem.reference.value.has_value());
  for (const Plan& plan : plans) {
    RunObserver observer(plan, scorer, trace, plot_file != nullptr ? &plot : nullptr);
    MethodReport method{std::string(plan.name()),
                                drive(plan, *problem.objective, problem.smoothness.L, problem.start,
                                      observer.attached(options, problem)),
                                {}};
    method.score = scorer.score(method.result.x);
    if (!std::isfinite(method.score.f) && !failed(method.result.status)) {
      method.result.status = Status::diverged;
      method.result.guarantees.clear();
    }
    for (const Guarantee& guarantee : method.result.guarantees)
      method.guarantees.push_back(scorer.sides(guarantee, method.score));
    if (plot_file != nullptr && !failed(method.result.status))
      plot.mark_guarantees(plan, method.result.steps, scorer);
    explain(method, problem);
    report.methods.push_back(std::move(method));
    if (*options.interrupt) break;
  }
  if (plot_file != nullptr) write_svg(*plot_file, plot.figure());
}

int run(const Arguments& arguments) {
  RunOptions options = options_from(arguments);
  Outputs outputs(arguments, Format::text);
  RunPlans wanted(arguments);
  LoadedProblem loaded = problem_from(arguments);
  Problem& problem = loaded.problem;
  const std::vector<Plan> plans = std::move(wanted).make(problem.kappa());
  const std::optional<Criterion> criterion = criterion_from(arguments);
  if (problem.model.loss == Loss::huber && !problem.data && !arguments.has("--eta")) {
    make_huber_worst(problem, plans[0], criterion.value_or(plans[0].criterion()));
  }
  if (criterion && !factor_for(plans[0].guarantees_at(plans[0].size()), *criterion)) {
    warn(
        fmt::format("{} has no {} guarantee at {} steps; --n or --target, with no method named, "
                    "chooses one that has",
                    plans[0].name(), name_of(*criterion), plans[0].size()));
  }
  if (const auto path = arguments.text("--init")) problem.start = start_from(*path, loaded.columns);
  std::optional<io::Table> test;
  if (arguments.has("--test")) test = table_from(arguments, "--test", &loaded.columns.schema);
  problem.reference = reference_for(arguments, problem);

  options.gradient_scale = problem.gradient_scale;
  options.interrupt = &defer_interrupt();
  RunReport report{problem, loaded.cols()};
  run_plans(plans, options, outputs, report);
  const bool disproved = std::ranges::any_of(report.methods, [](const auto& method) {
    return method.result.status == Status::L_too_small;
  });
  bool any_failed = false;
  bool any_short = false;
  for (MethodReport& method : report.methods) {
    if (disproved) method.guarantees.clear();  // They all rest on the same L.
    if (test) method.test = score_test(*test, loaded, method.result.x);
    any_failed = any_failed || failed(method.result.status);
    any_short = any_short || method.result.status == Status::max_steps;
  }
  if (any_failed) {
    outputs.discard("--weights", "the run failed");
    outputs.spare_existing_files();
  }
  if (File* file = outputs.file("--weights"))
    save_weights(*file, loaded.columns, report.methods[0].result.x);
  write_run(outputs.results(), outputs.format(), report);
  outputs.commit();
  if (*options.interrupt) return kInterruptedStatus;
  return any_failed || any_short ? kNegativeVerdict : 0;
}

}  // namespace

Command run_command() {
  return {"run",
          "Run schedules and baselines on a built-in problem or your data",
          "Minimises a function with each method, and shows the guarantees beside what was "
          "measured. --func is required. Ctrl-C reports and saves the last safe stop.",
          {problem_flags(),
           step_flags(false),
           {"Running",
            {{"--method", "A,B,...",
              "Schedules and momentum methods; without --tol, all take as many steps as the first. "
              "By default the chosen schedule, constant and nesterov"},
             {"--L", "X", "Use this L, and stop if it proves too small. By default L is found"},
             {"--tol", "X", "Repeat the schedule until the gradient norm is at most X"},
             {"--max-steps", "N", "With --tol, give up after N steps; by default 1e7"},
             {"--init", "FILE", "Start from saved weights"},
             {"--test", "FILE", "Also report the loss and accuracy on these rows"},
             {"--no-reference", "", "Do not solve for f*, so report no gaps"}}},
           data_flags(),
           output_flags({{"--trace", "FILE", "Save every step's values, as CSV"},
                         {"--weights", "FILE", "Save the first method's answer, as CSV"},
                         {"--plot", "FILE.svg", "Draw the gap and the gradient norm"}})},
          {"run --func huber", "run --func logistic --k 10 --plot convergence.svg",
           "run --func quadratic --kappa 1e3 --schedule left --tol 1e-8",
           "run --func logistic --data train.csv --l2 1e-3 --weights w.csv"},
          run};
}

}  // namespace longsteps::cli
