#include "cli/report/proof_report.hpp"

#include "longsteps/proof/identity.hpp"
#include "cli/process/console.hpp"
#include "io/files/json_writer.hpp"

namespace longsteps::cli {
namespace {

void write_record(File& file, Format format, const Json& record) {
  if (format == Format::json) return write_json(file, document(record));
  write_csv(file, Json::array({record}));
}

void write_field(File& file, std::string_view label, std::string_view text) {
  file.print("{:<11}{}\n", label, wrapped(text, 11));
}

void write_subject(File& file, std::string_view subject, std::uint64_t n, Criterion criterion,
                   std::optional<double> kappa) {
  write_field(file, "method",
              fmt::format("{}, N = {}{}", subject, n, kappa ? ", kappa = " + exact(kappa) : ""));
  write_field(file, "criterion", fmt::format("{}: {}", name_of(criterion), statement(criterion)));
}

Json setting_json(const Setting& setting) {
  Json json = document({{"criterion", name_of(setting.criterion)}, {"kappa", or_null(setting.kappa)}});
  json.update(setting.method.empty()
                  ? Json{{"steps", setting.steps}}
                  : Json{{"method", setting.method}, {"coefficients", setting.coefficients}});
  return json;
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

void write_verification(File& file, Format format, const Verification& verification) {
  const auto& [subject, n, guarantee, kappa, verdict, terms, probabilistic] = verification;
  const std::string_view outcome = verdict.accepted ? "accepted" : "rejected";
  const std::string_view evidence = probabilistic ? "probabilistic" : "proof";
  const std::string method =
      probabilistic ? fmt::format(
                          "every sign, and the identity at a random point in {} bits; this "
                          "concerns the exact steps, not their roundings to doubles",
                          kIdentityBits)
                    : "interval arithmetic, for the numbers exactly as written";
  if (format != Format::text) {
    return write_record(file, format,
                        {{"verdict", outcome},
                         {"evidence", evidence},
                         {"criterion", name_of(guarantee.criterion)},
                         {"factor", guarantee.factor},
                         {"kappa", or_null(kappa)},
                         {"method", subject},
                         {"n", n},
                         {"terms", terms},
                         {"check", method},
                         {"reason", verdict.accepted ? Json() : Json(verdict.reason)}});
  }
  write_field(
      file, "verdict",
      verdict.accepted ? std::string(outcome) : fmt::format("{}: {}", outcome, verdict.reason));
  write_subject(file, subject, n, guarantee.criterion, kappa);
  write_field(file, "factor", exact(guarantee.factor));
  write_field(file, "evidence", fmt::format("{}, from {} terms: {}", evidence, terms, method));
}

void write_worst_case(File& file, Format format, std::string_view subject, const Setting& setting,
                      const WorstCase& worst) {
  if (format != Format::text) {
    return write_record(file, format,
                        {{"n", setting.size()},
                         {"criterion", name_of(setting.criterion)},
                         {"status", name_of(worst.status)},
                         {"upper", or_null(worst.upper)},
                         {"lower", worst.lower},
                         {"kappa", or_null(setting.kappa)},
                         {"method", subject}});
  }
  write_field(file, "status",
              fmt::format("{}: {}", name_of(worst.status), meaning_of(worst.status)));
  write_subject(file, subject, setting.size(), setting.criterion, setting.kappa);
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

void write_certificate(File& file, const Certificate& certificate) {
  Json json = setting_json(certificate.setting);
  json["factor"] = certificate.factor;
  Json& multipliers = json["multipliers"] = Json::array();
  for (const auto& [i, j, value] : certificate.multipliers) multipliers.push_back({i, j, value});
  write_json(file, json);
}

void write_witness(File& file, const Setting& setting, const Witness& witness) {
  Json json = setting_json(setting);
  json.update({{"L", 1},
               {"lower", witness.ratio},
               {"minimiser", std::vector<double>(witness.points[0].size())},
               {"fstar", 0},
               {"points", witness.points},
               {"gradients", witness.gradients},
               {"values", witness.values}});
  write_json(file, json);
}

}  // namespace longsteps::cli
