#include "cli/flags/outputs.hpp"
#include "cli/flags/search_flags.hpp"
#include "cli/flags/step_flags.hpp"
#include "cli/report/proof_report.hpp"
#include "io/files/certificate_file.hpp"

namespace longsteps::cli {
namespace {

Verification verify_file(const Arguments& arguments) {
  arguments.refuse({"--k", "--n", "--target", "--schedule", "--h", "--repeat", "--criterion",
                    "--kappa", "--seed"},
                   "cannot go with a certificate, which states its own claim; leave it out");
  const Certificate certificate = io::read_certificate(arguments.open("FILE"));
  if (!certificate.setting.assumes.prox)
    arguments.refuse({"--prox"},
                     "does not fit this certificate, which is for no prox; make one with "
                     "`longsteps certify --prox`");
  if (!certificate.setting.assumes.quadratic)
    arguments.refuse({"--quadratic"},
                     "is not needed: this certificate covers more than quadratics");
  return verify(certificate);
}

int run_verify(const Arguments& arguments) {
  Outputs outputs(arguments, Format::text);
  const Verification verification =
      arguments.has("FILE")
          ? verify_file(arguments)
          : verify(schedule_from(arguments), {seed_from(arguments), progress_callback()});
  outputs.commit(
      [&](Sink& file, Format format) { write_verification(file, format, verification); });
  return verification.accepted ? 0 : kNegativeVerdict;
}

}  // namespace

Command verify_command() {
  FlagGroup built_in = step_flags();
  std::erase_if(built_in.flags, [](const Flag& flag) { return flag.name == "--steps"; });
  return {"verify",
          "Check the proof of a built-in guarantee, or a saved certificate",
          "Checks the proof behind a joined schedule's guarantee, at a random point in 256 bits. "
          "Given a certificate, it checks that in interval arithmetic, with no solver.",
          {{"Checking",
            {{"FILE", "FILE", "A certificate from certify or design"},
             {"--seed", "S", "Picks the random point; by default 1"}}},
           built_in,
           output_flags()},
          {"verify --schedule left --k 12", "certify --k 3 --certificate proof.json",
           "verify proof.json"},
          run_verify};
}

}  // namespace longsteps::cli
