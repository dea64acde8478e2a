#include "cli/flags/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/plot/plots.hpp"
#include "cli/report/catalogue_report.hpp"

namespace longsteps::cli {
namespace {

int run_rates(const Arguments& arguments) {
  RatesRequest request{.methods = arguments.list("--method"),
                       .criterion = criterion_from(arguments).value_or(Criterion::gap),
                       .assumes = assumptions_from(arguments)};
  if (arguments.has("--n")) request.lengths.clear();
  for (const std::string& item : arguments.list("--n"))
    request.lengths.push_back(parse_count("--n", item, 0, kMaxSteps));
  if (arguments.has("--paper")) {
    arguments.refuse({"--method", "--n", "--criterion", "--kappa", "--prox", "--quadratic"},
                     "cannot go with --paper, which fixes the table");
    request.methods = paper_lineup();
  }
  Outputs outputs(arguments, Format::text, Latex::offered);
  if (arguments.has("--steps")) {
    // One table has one class of problems, so it is the widest that any file was made for.
    Assumptions made_for;
    for (auto& [name, file] : all_steps_from(arguments)) {
      made_for = {std::max(made_for.kappa, file.made_for.kappa),
                  made_for.prox || file.made_for.prox,
                  std::max(made_for.gradient_error, file.made_for.gradient_error),
                  made_for.quadratic || file.made_for.quadratic};
      request.named_steps.emplace_back(name, std::move(file.steps));
    }
    request.assumes = assumptions_from(arguments, made_for);
    request.search = search_options(arguments);
  } else {
    arguments.refuse({"--time-limit"}, "limits the proof for --steps; add those, or leave it out");
  }
  const Rates table = rates(request);
  if (table.status != SearchStatus::solved)
    warn(fmt::format(
        "the proof for --steps ended early ({}), so a factor that it had not settled is left out",
        name_of(table.status)));
  if (table.status == SearchStatus::interrupted)
    outputs.spare_existing_files("the table is unfinished");
  if (File* plot = outputs.file("--plot")) write_svg(*plot, plot_rates(table));
  outputs.commit([&](Sink& file, Format format) { write_rates(file, format, table); });
  return table.status == SearchStatus::interrupted ? kInterruptedStatus : 0;
}

}  // namespace

Command rates_command() {
  return {"rates",
          "Compare the guarantees of schedules and methods",
          "Tabulates guaranteed factors; smaller is better. The text says what kind of truth each "
          "row is.",
          {{"What to compare",
            {{"--n", "A,B,...", "The lengths; by default 1,3,7,15,31"},
             {"--method", "A,B,...", "Names from `longsteps list`", rate_names},
             {"--paper", "", "Only Table 1 of Grimmer, Shu and Wang"},
             {"--steps", "FILE", "One more row for your own steps, by certify. It may be repeated",
              nullptr, true},
             {"--time-limit", "SECONDS", "For each such row's proof"},
             kEncodingFlag,
             kCriterionFlag,
             kKappaFlag,
             kProxFlag,
             kQuadraticFlag,
             kNoProxFlag}},
           output_flags({{"--plot", "OUT.svg", "Draw the factors"}}, Latex::offered)},
          {"rates", "rates --n 10,100,1000 --method obs-f,constant,nesterov",
           "rates --criterion grad --plot rates.svg", "rates --paper --output table.tex"},
          run_rates};
}

}  // namespace longsteps::cli
