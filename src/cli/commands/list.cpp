#include "cli/flags/outputs.hpp"
#include "cli/report/catalogue_report.hpp"

namespace longsteps::cli {
namespace {

int list(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text);
  outputs.commit([&](Sink& file, Format format) { write_catalogue(file, format); });
  return 0;
}

}  // namespace

Command list_command() {
  return {"list",
          "Show every schedule and method",
          "Shows each schedule and momentum method with its lengths, guarantee and source.",
          {output_flags()},
          {"list", "list --format json"},
          list};
}

}  // namespace longsteps::cli
