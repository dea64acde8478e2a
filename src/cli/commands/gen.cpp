#include "cli/flags/outputs.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/plot/plots.hpp"
#include "cli/process/console.hpp"
#include "cli/report/catalogue_report.hpp"
#include "io/files/schedule_writer.hpp"
#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/proof/precise_steps.hpp"

namespace longsteps::cli {
namespace {

Schedule cycles_from(const Arguments& arguments) {
  arguments.refuse({"--k", "--n", "--target", "--schedule", "--criterion", "--h", "--repeat",
                    "--steps", "--kappa", "--prox", "--digits"},
                   "cannot go with --time, which fixes the steps; leave one of them out");
  if (!arguments.has("--L")) fail("--time needs --L, a bound on the eigenvalues of the operator");
  return diffusion_schedule(arguments.number("--time").value_or(0),
                            arguments.number("--L").value_or(0),
                            arguments.count("--cycles", 1, kMaxSteps).value_or(1));
}

int gen(const Arguments& arguments) {
  io::StepOptions options{arguments.number("--L")};
  if (const auto digits = arguments.count("--digits", 1, kMaxDigits))
    options.digits = static_cast<int>(*digits);
  if (arguments.has("--steps"))
    arguments.refuse(
        {"--digits"},
        "needs a built-in schedule, as a file's steps have no more digits; leave it out");
  if (!arguments.has("--time"))
    arguments.refuse({"--cycles"}, "divides the --time; give that too, or use --repeat");
  Outputs outputs(arguments, Format::json);
  const Schedule schedule =
      arguments.has("--time") ? cycles_from(arguments) : schedule_from(arguments);
  const Criterion criterion = criterion_from(arguments).value_or(schedule.criterion());
  const bool unpromised = arguments.has("--criterion")
                              ? !factor_for(schedule.guarantees(), criterion)
                              : schedule.guarantees().empty();
  if (unpromised && !arguments.has("--steps") && !arguments.has("--time")) {
    std::string remedy = nearest_guaranteed_lengths(schedule, criterion);
    if (schedule.passes() > 1 && !arguments.has("--kappa"))
      remedy = "only contractions, which need --kappa, survive --repeat";
    warn(fmt::format("these {} steps of {} have no {} guarantee{}; {}", schedule.size(),
                     schedule.name(), name_of(criterion),
                     schedule.assumptions().prox ? " with a prox" : "",
                     remedy.empty() ? "see `longsteps list`" : remedy));
  }
  if (!schedule.caution().empty()) warn(schedule.caution());
  if (options.digits && *options.digits < 15 && schedule.size() > 0) {
    warn(
        "the guarantee is for the exact steps, and so few digits can spoil a long schedule; "
        "without --digits, the steps read back exactly");
  }
  if (File* plot = outputs.file("--plot")) write_svg(*plot, plot_steps(schedule));

  outputs.commit(
      [&](Sink& file, Format format) { write_schedule(file, format, schedule, options); });
  if (outputs.format() != Format::json && on_terminal()) note(summary(schedule));
  return 0;
}

}  // namespace

Command gen_command() {
  return {
      "gen",
      "Generate a schedule, with its guarantee",
      "Prints the steps h_i for x <- x - (h_i / L) * gradient(x), with what they guarantee and the "
      "lengths at which a run may be cut short. The default format is json.",
      {step_flags(),
       {"Diffusion",
        {{"--time", "T", "With --L: steps whose sum over L is this time"},
         {"--cycles", "M", "In M equal cycles, which is more accurate; by default 1"}}},
       output_flags({{"--L", "X", "Also print each h / L"},
                     {"--digits", "D", "D correct significant digits, up to 1000"},
                     {"--plot", "OUT.svg", "Draw the steps"}})},
      {"gen --k 5", "gen --n 1000 --criterion grad --L 4.2 --output steps.csv",
       "gen --target 1e-3 --format text", "gen --kappa 100 --criterion dist --repeat 3"},
      gen};
}

}  // namespace longsteps::cli
