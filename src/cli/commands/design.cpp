#include "longsteps/design/design.hpp"

#include <algorithm>

#include "cli/flags/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/plot/plots.hpp"
#include "cli/report/catalogue_report.hpp"
#include "io/files/certificate_file.hpp"
#include "io/files/schedule_writer.hpp"
#include "longsteps/core/fail.hpp"

namespace longsteps::cli {
namespace {

constexpr double kUsualTimeLimit = 60;

DesignRequest design_request(const Arguments& arguments) {
  DesignRequest request{.criterion = criterion_from(arguments).value_or(Criterion::gap),
                        .assumes = assumptions_from(arguments),
                        .max_step = arguments.number("--max-step").value_or(INFINITY),
                        .seed = seed_from(arguments)};
  std::optional<std::uint64_t> n = arguments.count("--n", 0, kMaxSteps);
  if (n) arguments.refuse({"--k"}, "and --n each set the length; give only one");
  if (const auto level = arguments.count("--k", 0, kMaxLevel))
    n = usual_length(static_cast<int>(*level));
  if (std::optional<io::StepsFile> file = steps_from(arguments)) {
    if (std::ranges::any_of(file->steps, [&](double step) { return step > request.max_step; })) {
      warn("some of --steps are above --max-step; the search starts with those lowered to it");
    }
    if (!n) n = file->steps.size();
    request.assumes = assumptions_from(arguments, file->made_for);
    request.start = std::move(file->steps);
  }
  if (!n)
    fail("design needs a length; give --n N (at most {}), or --steps FILE to start from",
         kMaxDesignedSteps);
  request.n = *n;
  return request;
}

std::string summary_of(const Design& found, const Schedule& schedule) {
  std::string text = summary(schedule) + ". ";
  text += found.built_in ? fmt::format("The best built-in, {}, has {}. ", found.built_in->name,
                                       brief(found.built_in->factor, 7))
                         : "No built-in guarantee covers this case. ";
  if (found.status != SearchStatus::solved)
    text += fmt::format("It ended early ({}). ", name_of(found.status));
  return text + "The search is local, so a better schedule may exist";
}

int run_design(const Arguments& arguments) {
  Outputs outputs(arguments, Format::json);
  DesignRequest request = design_request(arguments);
  const std::optional<double> L = arguments.number("--L");
  request.search = search_options(arguments);
  request.search.time_limit = request.search.time_limit.value_or(kUsualTimeLimit);
  const Design found = design(request);
  const Schedule schedule = found.schedule;
  if (!found.certificate)
    outputs.discard("--certificate", "no proof as good as the built-in theorem was found in time");
  if (File* file = outputs.file("--certificate"); file != nullptr && found.certificate)
    write_certificate(*file, *found.certificate);
  if (File* plot = outputs.file("--plot")) write_svg(*plot, plot_steps(schedule));
  outputs.commit([&](Sink& file, Format format) {
    write_schedule(file, format, schedule, {.L = L, .design = &found});
  });
  note(summary_of(found, schedule));
  return found.status == SearchStatus::interrupted ? kInterruptedStatus : 0;
}

}  // namespace

Command design_command() {
  return {"design",
          "Search for a new schedule, and prove its guarantee",
          "Minimises the exact worst case over the steps, by local search from many starts, and "
          "proves the result. The output is that of gen. Ctrl-C returns the best schedule so far.",
          {{"What to design",
            {{"--n", "N", "The number of steps, at most 64"},
             {"--k", "K", "The same as --n 2^K - 1"},
             kCriterionFlag,
             kKappaFlag,
             kProxFlag,
             kNoProxFlag,
             kGradientErrorFlag,
             {"--max-step", "X", "No step may be longer"}}},
           {"Searching",
            {{"--steps", "FILE", "Also start from these steps"},
             kEncodingFlag,
             {"--seed", "S", "For the random starts; by default 1"},
             {"--time-limit", "SECONDS", "By default 60"},
             kThreadsFlag}},
           output_flags({{"--certificate", "OUT", "Save the proof, for verify and run --steps"},
                         {"--L", "X", "Also print each h / L"},
                         {"--plot", "OUT.svg", "Draw the steps"}})},
          {"design --n 7 --criterion dist --kappa 50",
           "design --n 5 --max-step 3 --certificate capped.json"},
          run_design};
}

}  // namespace longsteps::cli
