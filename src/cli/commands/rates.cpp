#include "cli/process/outputs.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/report/catalogue_report.hpp"
#include "cli/plot/plots.hpp"

namespace longsteps::cli {
namespace {

int rates(const Arguments& arguments) {
  Rates table{criterion_from(arguments).value_or(Criterion::gap), arguments.number("--kappa"), {}};
  for (const std::string& item : arguments.list("--n"))
    table.lengths.push_back(parse_count("--n", item, 0, kMaxSteps));
  if (table.lengths.empty()) table.lengths = {1, 3, 7, 15, 31};
  Outputs outputs(arguments, Format::text);
  fill_rates(table, arguments.names("--method", rate_names()));
  if (File* plot = outputs.file("--plot")) write_svg(*plot, plot_rates(table));
  write_rates(outputs.results(), outputs.format(), table);
  outputs.commit();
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
             kKappaFlag}},
           output_flags({{"--plot", "FILE.svg", "Draw the factors"}})},
          {"rates", "rates --n 10,100,1000 --method obs-f,constant,nesterov",
           "rates --criterion grad --plot rates.svg"},
          rates};
}

}  // namespace longsteps::cli
