#include "longsteps/certify/certify.hpp"

#include "cli/flags/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/definition.hpp"

#include "cli/plot/plots.hpp"
#include "cli/report/proof_report.hpp"
#include "io/files/certificate_file.hpp"
#include "io/files/coefficients_file.hpp"
#include "io/files/schedule_writer.hpp"

namespace longsteps::cli {
namespace {

CertifyRequest certify_request(const Arguments& arguments) {
  CertifyRequest request{.criterion = criterion_from(arguments).value_or(Criterion::gap),
                         .every_step = arguments.has("--every-step")};
  if (arguments.has("--coefficients"))
    arguments.refuse(
        {"--k", "--n", "--target", "--schedule", "--h", "--repeat", "--steps", "--method"},
        "cannot go with --coefficients, which give the whole method; leave it out");
  ScheduleRequest wanted = request_from(arguments);
  wanted.criterion = request.criterion;
  if (const auto method = arguments.text("--method")) {
    arguments.refuse({"--schedule", "--steps"}, "cannot go with --method; give one of them");
    wanted.schedule = catalogue_row(*method).name;
  }
  if (!method_has(wanted.schedule, kTakesH))
    arguments.refuse(
        {"--h"}, "is the step of the constant schedule; add --schedule constant, or leave it out");

  if (arguments.has("--coefficients")) {
    Assumptions made_for;
    Coefficients rows = io::read_coefficients(arguments.open("--coefficients"), made_for);
    request.assumes = assumptions_from(arguments, made_for);
    if (!request.assumes.prox) rows.prox_points.clear();
    request.coefficients = std::move(rows);
  } else if (std::optional<io::StepsFile> file = steps_from(arguments)) {
    request.assumes = assumptions_from(arguments, file->made_for);
    request.plan = Plan(
        custom_schedule(kCustomName, std::move(file->steps), {}, request.assumes, wanted.repeat));
  } else {
    request.assumes = reconciled(wanted.schedule, assumptions_from(arguments));
    request.plan = choose_certifiable(plan_request(wanted, request.assumes));
  }
  request.search = search_options(arguments);
  return request;
}

std::vector<std::string_view> linear_methods() {
  std::vector<std::string_view> names = method_names();
  std::erase_if(names, [](std::string_view name) { return method_has(name, kNonlinear); });
  return names;
}

void save_reordered(File& file, const std::string& path, const Setting& setting) {
  const std::vector<double> steps = in_stable_order(setting.steps, setting.assumes);
  note(message("in the order of `reorder`, rounding is magnified {:.2g} times",
               magnification(steps, setting.assumes).rounding));
  const Format format = io::format_of_path(path).value_or(Format::text);
  io::write_schedule(file, format == Format::latex ? Format::text : format,
                     custom_schedule(kCustomName, steps, {}, setting.assumes), {});
}

int run_certify(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text, Latex::offered);
  if (outputs.format() == Format::csv)
    arguments.refuse({"--explain"}, "does not fit in CSV; give another --format");
  const CertifyRequest request = certify_request(arguments);
  if (!request.assumes.quadratic || !request.plan || !request.plan->schedule())
    arguments.refuse(
        {"--reorder"},
        "is for a list of steps with --quadratic; elsewhere the order changes the factor");
  const std::string_view subject = request.plan ? request.plan->name() : kCustomName;
  if (File* file = outputs.file("--export-sdpa"))
    export_sdpa(setting_of(request), [&](std::string_view text) { file->write(text); });
  const WorstCase worst = certify(request);
  for (const std::string& warning : worst.warnings) warn(with_fields(warning));
  if (!worst.certificate) outputs.discard("--certificate", "the search ended before it had one");
  if (File* file = outputs.file("--certificate"); file != nullptr && worst.certificate)
    write_certificate(*file, *worst.certificate);
  if (!worst.witness)
    outputs.discard("--witness", worst.worst_curvature
                                     ? "so many steps have no file; the worst function is t x^2 / 2"
                                     : "the search ended before it had one");
  if (File* file = outputs.file("--witness"); file != nullptr && worst.witness)
    write_witness(*file, worst.setting, *worst.witness);
  if (File* file = outputs.file("--reorder"))
    save_reordered(*file, arguments.text("--reorder").value_or(""), worst.setting);
  // A quadratic's report names its worst function anyway, and it has no multipliers.
  const bool explained = arguments.has("--explain") && !worst.worst_curvature;
  const Explanation explanation = explained || (arguments.has("--plot") && !worst.worst_curvature)
                                      ? explain(worst)
                                      : Explanation{};
  if (File* file = outputs.file("--plot"))
    write_svg(*file, plot_worst_case(subject, worst, explanation));
  outputs.commit([&](Sink& file, Format format) {
    write_worst_case(file, format, subject, worst, explained ? &explanation : nullptr);
  });
  return defer_interrupt() ? kInterruptedStatus : 0;
}

}  // namespace

Command certify_command() {
  return {"certify",
          "Prove the exact worst case of any steps",
          "Finds the worst case of up to 255 steps over all smooth convex functions. The upper "
          "bound is proved in interval arithmetic, and the lower one is attained by a checked "
          "witness. With --quadratic it takes 20000 steps, and also says whether rounding would "
          "spoil them. Ctrl-C returns the bounds so far.",
          {step_flags(),
           {"Other methods and questions",
            {{"--method", "NAME", "A method with momentum, such as nesterov, ogm or optista",
              linear_methods},
             {"--coefficients", "FILE",
              "Your own method: row i = 1..N has the c_ij of x_i = x_0 - sum c_ij g_j / L"},
             kGradientErrorFlag,
             kNoProxFlag,
             {"--every-step", "", "Also bound the worst case after each step"},
             {"--explain", "", "Show the multipliers that matter, and name the worst function"}}},
           {"Searching",
            {{"--time-limit", "SECONDS", "Then return the bounds found so far"}, kThreadsFlag}},
           output_flags(
               {{"--certificate", "OUT", "Save the proof, for verify and run --steps"},
                {"--witness", "OUT", "Save the worst function's points, gradients and values"},
                {"--reorder", "OUT", "With --quadratic, save the same steps in a stable order"},
                {"--export-sdpa", "OUT", "Save the full problem for other solvers"},
                {"--plot", "OUT.svg",
                 "Draw the worst function or polynomial, or with --every-step the bounds"}},
               Latex::offered)},
          {"gen --n 10 --output mine.csv", "certify --steps mine.csv --certificate proof.json",
           "certify --method nesterov --n 10", "certify --k 3 --criterion dist --kappa 10",
           "certify --k 3 --explain --plot worst.svg",
           "certify --k 3 --gradient-error 0.01 --every-step"},
          run_certify};
}

}  // namespace longsteps::cli
