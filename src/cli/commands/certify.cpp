#include "longsteps/certify/certify.hpp"

#include "cli/flags/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/definition.hpp"

#include "cli/report/proof_report.hpp"
#include "io/files/certificate_file.hpp"

namespace longsteps::cli {
namespace {

Plan plan_from(const Arguments& arguments) {
  ScheduleRequest request = request_from(arguments);
  request.criterion = request.criterion.value_or(Criterion::gap);

  if (const auto method = arguments.text("--method")) {
    arguments.refuse({"--schedule", "--steps"}, "cannot go with --method; give one of them");
    check_name("--method", *method, method_names());
    request.schedule = *method;
  }
  if (request.schedule != "constant")
    arguments.refuse(
        {"--h"}, "is the step of the constant schedule; add --schedule constant, or leave it out");
  std::optional<io::StepsFile> file = steps_from(arguments);
  return file ? Plan(custom_schedule(kCustomName, std::move(file->steps), {}, {}, request.repeat))
              : certifiable_plan(request);
}

int run_certify(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text);
  const Plan plan = plan_from(arguments);
  const CertifyRequest request{.plan = plan,
                               .criterion = criterion_from(arguments).value_or(Criterion::gap),
                               .assumes = assumptions_from(arguments),
                               .search = search_options(arguments)};
  if (File* file = outputs.file("--export-sdpa"))
    export_sdpa(setting_of(request), [&](std::string_view text) { file->write(text); });
  const WorstCase worst = certify(request);
  if (!worst.certificate) outputs.discard("--certificate", "the search ended before it had one");
  if (File* file = outputs.file("--certificate"); file != nullptr && worst.certificate)
    write_certificate(*file, *worst.certificate);
  if (!worst.witness) outputs.discard("--witness", "the search ended before it had one");
  if (File* file = outputs.file("--witness"); file != nullptr && worst.witness)
    write_witness(*file, worst.setting, *worst.witness);
  outputs.commit(
      [&](Sink& file, Format format) { write_worst_case(file, format, plan.name(), worst); });
  return defer_interrupt() ? kInterruptedStatus : 0;
}

}  // namespace

Command certify_command() {
  return {
      "certify",
      "Prove the exact worst case of any steps",
      "Finds the worst case of up to 255 steps over all smooth convex functions. The upper "
      "bound is proved in interval arithmetic, and the lower one is attained by a checked "
      "witness. Ctrl-C returns the bounds so far.",
      {step_flags(),
       {"Searching",
        {{"--method", "NAME", "Certify nesterov, ogm, ogm-g, optista or item"},
         {"--time-limit", "SECONDS", "Then return the bounds found so far"},
         kThreadsFlag}},
       output_flags({{"--certificate", "OUT", "Save the proof, for verify and run --steps"},
                     {"--witness", "OUT", "Save the worst function's points, gradients and values"},
                     {"--export-sdpa", "OUT", "Save the full problem for other solvers"}})},
      {"gen --n 10 --output mine.csv", "certify --steps mine.csv --certificate proof.json",
       "certify --method nesterov --n 10", "certify --k 3 --criterion dist --kappa 10"},
      run_certify};
}

}  // namespace longsteps::cli
