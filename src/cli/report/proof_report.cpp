#include "cli/report/proof_report.hpp"

#include "cli/process/console.hpp"
#include "io/files/json_writer.hpp"

namespace longsteps::cli {
namespace {

using namespace io;

/// The assumptions are an object in JSON, and columns in CSV.
void write_record(Sink& file, Format format, Json record, const Assumptions& assumes) {
  if (format == Format::json) {
    record["assumes"] = to_json(assumes);
    return write_json(file, document(record));
  }
  record.update(to_json(assumes));
  write_csv(file, Json::array({record}));
}

void write_field(Sink& file, std::string_view label, std::string_view text) {
  file.print("{:<11}{}\n", label, wrapped(text, 11));
}

void write_subject(Sink& file, std::string_view subject, std::uint64_t n, Criterion criterion,
                   const Assumptions& assumes) {
  write_field(file, "method", fmt::format("{}, N = {}", subject, n));
  write_field(file, "assumes", describe(assumes));
  write_field(file, "criterion", fmt::format("{}: {}", name_of(criterion), statement(criterion)));
}

std::string_view meaning_of(SearchStatus status) {
  switch (status) {
    case SearchStatus::solved: return "the bounds agree to 1e-6, or are below 1e-12";
    case SearchStatus::time_limit:
      return "both bounds are valid; a longer --time-limit brings them closer";
    case SearchStatus::stalled: return "both bounds are valid, but rounding kept them apart";
    case SearchStatus::interrupted: break;
  }
  return "both bounds are valid";
}

}  // namespace

void write_verification(Sink& file, Format format, const Verification& verification) {
  const auto& [accepted, reason, subject, n, passes, guarantee, terms, probabilistic, bits] =
      verification;
  const std::string_view outcome = accepted ? "accepted" : "rejected";
  const std::string_view evidence = probabilistic ? "probabilistic" : "proof";
  const std::string method =
      probabilistic ? fmt::format(
                          "every sign, and the identity at a random point in {} bits; this "
                          "concerns the exact steps, not their roundings to doubles",
                          bits)
                    : "interval arithmetic, for the numbers exactly as written";
  if (format != Format::text) {
    return write_record(file, format,
                        {{"verdict", outcome},
                         {"evidence", evidence},
                         {"criterion", name_of(guarantee.criterion)},
                         {"factor", guarantee.factor},
                         {"kappa", or_null(guarantee.assumes.kappa)},
                         {"method", subject},
                         {"n", n},
                         {"terms", terms},
                         {"check", method},
                         {"reason", accepted ? Json() : Json(reason)},
                         {"repeat", passes}},
                        guarantee.assumes);
  }
  write_field(file, "verdict",
              accepted ? std::string(outcome) : fmt::format("{}: {}", outcome, reason));
  write_subject(file, passes > 1 ? fmt::format("{} passes of {}", passes, subject) : subject, n,
                guarantee.criterion, guarantee.assumes);
  write_field(file, "factor", exact(guarantee.factor));
  write_field(file, "evidence", fmt::format("{}, from {} terms: {}", evidence, terms, method));
}

void write_worst_case(Sink& file, Format format, std::string_view subject, const WorstCase& worst) {
  const Setting& setting = worst.setting;
  if (format != Format::text) {
    return write_record(file, format,
                        {{"n", setting.size()},
                         {"criterion", name_of(setting.criterion)},
                         {"status", name_of(worst.status)},
                         {"upper", or_null(worst.upper)},
                         {"lower", worst.lower},
                         {"kappa", or_null(setting.assumes.kappa)},
                         {"method", subject}},
                        setting.assumes);
  }
  write_field(file, "status",
              fmt::format("{}: {}", name_of(worst.status), meaning_of(worst.status)));
  write_subject(file, subject, setting.size(), setting.criterion, setting.assumes);
  write_field(file, "upper",
              worst.upper
                  ? fmt::format("{:<23} proved for the steps exactly as given", *worst.upper)
                  : "none has been proved");
  write_field(file, "lower", fmt::format("{:<23} attained by a checked witness", worst.lower));
  if (worst.upper && (!worst.certificate || *worst.upper < worst.certificate->factor) &&
      worst.status != SearchStatus::solved) {
    write_field(file, "note",
                "the upper bound is only a product of one-step bounds, and may be far too high");
  }
}

}  // namespace longsteps::cli
