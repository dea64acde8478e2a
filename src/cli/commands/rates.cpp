#include "cli/flags/outputs.hpp"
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
  Outputs outputs(arguments, Format::text);
  const Rates table = rates(request);
  if (File* plot = outputs.file("--plot")) write_svg(*plot, plot_rates(table));
  outputs.commit([&](Sink& file, Format format) { write_rates(file, format, table); });
  return 0;
}

}  // namespace

Command rates_command() {
  return {"rates",
          "Compare the guarantees of schedules and methods",
          "Tabulates guaranteed factors; smaller is better. With no flags, the first three rows "
          "are Table 1 of Grimmer, Shu and Wang.",
          {{"What to compare",
            {{"--n", "A,B,...", "The lengths; by default 1,3,7,15,31"},
             {"--method", "A,B,...", "Names from `longsteps list`"},
             kCriterionFlag,
             kKappaFlag,
             kProxFlag}},
           output_flags({{"--plot", "OUT.svg", "Draw the factors"}})},
          {"rates", "rates --n 10,100,1000 --method obs-f,constant,nesterov",
           "rates --criterion grad --plot rates.svg"},
          run_rates};
}

}  // namespace longsteps::cli
