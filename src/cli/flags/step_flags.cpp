#include "cli/flags/step_flags.hpp"

#include <filesystem>

#include "cli/process/console.hpp"
#include "cli/report/format.hpp"
#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/proof/verify.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps::cli {

FlagGroup step_flags(bool with_assumptions) {
  FlagGroup group{"Choosing steps",
                  {kLevelFlag,
                   {"--n", "N", "The number of steps, 0 to 2^25"},
                   {"--target", "C", "The fewest steps whose factor is at most C"},
                   {"--schedule", "NAME",
                    "One from `longsteps list`. By default the paper's with --k, and the best "
                    "known with --n or --target",
                    schedule_names},
                   kCriterionFlag,
                   {"--h", "X", "The step of the constant schedule, between 0 and 2; by default 1"},
                   {"--repeat", "R", "The schedule R times over"},
                   {"--steps", "FILE",
                    "Your own steps: a list of numbers, an output of gen or design, or a "
                    "certificate. - is standard input"}}};
  if (!with_assumptions) {
    group.flags.back().help =
        "Your own steps: a list of numbers, an output of gen or design, or a certificate. - is "
        "standard input. Give it again for another row";
    group.flags.back().repeats = true;
  } else {
    group.flags.push_back(
        {"--kappa", "X",
         "The condition number L/mu. With no length, it picks a block that is good to repeat"});
    group.flags.insert(group.flags.end(), {kProxFlag, kQuadraticFlag});
  }
  group.flags.push_back(kEncodingFlag);
  return group;
}

std::optional<Criterion> criterion_from(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.text("--criterion");
  return name ? std::optional(criterion_named(*name)) : std::nullopt;
}

ScheduleRequest request_from(const Arguments& arguments) {
  if (arguments.has("--steps")) {
    arguments.refuse({"--k", "--n", "--target", "--schedule"},
                     "cannot go with --steps, which gives every step; leave one of them out");
  }
  ScheduleRequest request{.schedule = arguments.text("--schedule").value_or(""),
                          .n = arguments.count("--n", 0, kMaxSteps),
                          .target = arguments.number("--target"),
                          .criterion = criterion_from(arguments),

                          .h = arguments.number("--h"),
                          .repeat = arguments.count("--repeat", 1, kMaxSteps).value_or(1)};
  if (const auto level = arguments.count("--k", 0, kMaxLevel)) request.k = static_cast<int>(*level);
  if (!request.schedule.empty()) schedule_named(request.schedule);
  return request;
}

namespace {

io::StepsFile steps_in(const Arguments& arguments, const std::string& path) {
  if (path.find_first_not_of("0123456789., ") == std::string::npos &&
      !std::filesystem::exists(path)) {
    fail(
        "--steps takes a file, and there is none called {}; give a number of steps with --n, or "
        "pipe a list to --steps -",
        in_quotes(path));
  }
  io::StepsFile file = io::read_steps(arguments.open("--steps", path));
  for (const std::string& note : file.notes) warn(note);
  return file;
}

}  // namespace

std::optional<io::StepsFile> steps_from(const Arguments& arguments) {
  const std::optional<std::string> path = arguments.text("--steps");
  return path ? std::optional(steps_in(arguments, *path)) : std::nullopt;
}

std::vector<NamedFile> all_steps_from(const Arguments& arguments) {
  const std::vector<std::string> paths = arguments.texts("--steps");
  const auto short_name = [](const std::string& path) {
    return std::filesystem::path(path).filename().string();
  };
  const std::vector<std::string_view> taken = rate_names();
  std::vector<NamedFile> files;
  for (const std::string& path : paths) {
    if (std::ranges::count(paths, path) > 1)
      fail("--steps names {} twice; keep one", in_quotes(path));
    std::string name =
        std::ranges::count(paths, short_name(path), short_name) > 1 ? path : short_name(path);
    if (std::ranges::count(taken, name) > 0) name.insert(0, "./");
    files.push_back({paths.size() == 1 ? std::string(kCustomName)
                                       : harmless(path == "-" ? "standard input" : name),
                     steps_in(arguments, path)});
  }
  return files;
}

Assumptions assumptions_from(const Arguments& arguments, Assumptions made_for) {
  if (arguments.has("--no-prox")) {
    arguments.refuse({"--prox"}, "contradicts --no-prox; give one of them");
    made_for.prox = false;
  }
  std::vector<Message> notes;
  const Assumptions meant =
      inherit({arguments.number("--kappa"), arguments.has("--prox"),
               arguments.number("--gradient-error", Range::not_negative).value_or(0),
               arguments.has("--quadratic")},
              made_for, criterion_from(arguments).value_or(Criterion::gap), notes);
  for (const Message& line : notes) note(line);
  check_assumptions(Criterion::gap, meant);
  return meant;
}

void note_stated_guarantees(const io::StepsFile& file) {
  if (!file.states_guarantees) return;
  note(
      "a guarantee that a file only states is not trusted; `longsteps certify --steps FILE "
      "--certificate PROOF` makes a file that keeps it");
}

Schedule schedule_from(const Arguments& arguments) {
  const ScheduleRequest request = request_from(arguments);
  std::optional<io::StepsFile> file = steps_from(arguments);
  if (!file) return choose_schedule(plan_request(request, assumptions_from(arguments)));
  arguments.refuse({"--h"},
                   "cannot go with --steps, which gives every step; leave one of them out");
  // The steps are only passed on, so they keep their kappa and their class too.
  const std::optional<double> kappa = std::exchange(file->made_for.kappa, std::nullopt);
  const bool quadratic = !arguments.has("--prox") && std::exchange(file->made_for.quadratic, false);
  Assumptions known = assumptions_from(arguments, file->made_for);
  known.quadratic |= quadratic;
  if (!known.kappa) known.kappa = kappa;
  note_stated_guarantees(*file);
  const std::optional<Certificate>& certificate = file->certificate;
  if (!certificate)
    return custom_schedule(kCustomName, std::move(file->steps), {}, known, request.repeat);

  if (!applies(certificate->guarantee(), known)) {
    warn(fmt::format("the certificate holds only for {}, so its guarantee is dropped",
                     describe(certificate->setting.assumes)));
  }
  return proved_schedule(*certificate, known, request.repeat);
}

}  // namespace longsteps::cli
