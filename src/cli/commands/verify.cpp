#include <cmath>

#include "cli/process/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/proof/checker.hpp"
#include "longsteps/proof/join_proof.hpp"
#include "longsteps/schedule/definition.hpp"
#include "longsteps/certify/tracing.hpp"
#include "cli/process/console.hpp"
#include "cli/report/proof_report.hpp"

namespace longsteps::cli {
namespace {

Verification verify_file(const Arguments& arguments, std::string_view flag) {
  arguments.refuse({"--k", "--n", "--target", "--schedule", "--h", "--repeat", "--criterion",
                    "--kappa", "--seed"},
                   "cannot go with a certificate, which states its own claim; leave it out");
  if (flag == "FILE")
    arguments.refuse({"--steps"}, "cannot go with a second file; give one certificate");
  const Certificate certificate = io::read_certificate(
      io::open_file(arguments.text(flag).value_or(""), flag == "FILE" ? "verify" : flag));
  const Setting& setting = certificate.setting;
  Verdict verdict = check_certificate(certificate);
  if (verdict.accepted && !is_its_named_method(setting))
    verdict = {false, "its coefficients are not those of the method that it names"};
  const bool named = verdict.accepted && !setting.method.empty();
  return {named ? setting.method : std::string(kCustomName),
          setting.size(),
          {setting.criterion, certificate.factor},
          setting.kappa,
          verdict,
          certificate.multipliers.size()};
}

Verification verify_built_in(const Arguments& arguments) {
  const Schedule schedule = make_schedule(request_from(arguments));
  const Criterion criterion = schedule.definition().criterion;
  const std::optional<double> factor = factor_for(schedule.guarantees(), criterion);
  const Precision precision(kIdentityBits);
  const std::optional<Identity> identity = factor ? join_identity(schedule) : std::nullopt;
  if (!factor || !identity) {
    fail(
        "{} steps of {} have no {} {}; `longsteps certify` with the same flags proves the worst "
        "case of up to {} steps",
        schedule.size(), schedule.name(), name_of(criterion),
        factor ? "certificate built from joins" : "guarantee to verify", kMaxCertifiedSteps);
  }
  Progress progress;
  IdentityCheck check = check_identity(*identity, seed_from(arguments), [&](std::uint64_t terms) {
    progress.show(fmt::format("{} terms checked", terms));
  });
  // A long chain of joins in double precision drifts by far less than this.
  if (!(std::abs(static_cast<double>(identity->factor) / *factor - 1) < 1e-9))
    check.verdict = {false, "the proof is for another factor than the catalogue's"};
  return {
      schedule.name(), schedule.size(), {criterion, *factor}, {}, check.verdict, check.terms, true};
}

int verify(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text);
  const std::string_view file_flag = arguments.has("FILE") ? "FILE" : "--steps";
  const Verification verification =
      arguments.has(file_flag) ? verify_file(arguments, file_flag) : verify_built_in(arguments);
  write_verification(outputs.results(), outputs.format(), verification);
  outputs.commit();
  return verification.verdict.accepted ? 0 : kNegativeVerdict;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Check the proof of a built-in guarantee, or a saved certificate",
          "Checks the proof behind a joined schedule's guarantee, at a random point in 256 bits. "
          "Given a certificate, it checks that in interval arithmetic, with no solver.",
          {{"Checking",
            {{"FILE", "FILE", "A certificate from certify or design"},
             {"--seed", "S", "Picks the random point; by default 1"}}},
           step_flags(),
           output_flags()},
          {"verify --schedule left --k 12", "certify --k 3 --certificate proof.json",
           "verify proof.json"},
          verify};
}

}  // namespace longsteps::cli
