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
  write_field(file, "criterion",
              fmt::format("{}: {}", name_of(criterion), statement(criterion, assumes.prox)));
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

struct Weighed {
  std::string_view key;
  std::string_view symbol;
  std::vector<Multiplier> Explanation::*multipliers;
};
constexpr std::array<Weighed, 3> kWeighed{
    {{"multipliers", "Q", &Explanation::multipliers},
     {"prox_multipliers", "R", &Explanation::prox_multipliers},
     {"error_multipliers", "E", &Explanation::error_multipliers}}};

std::string point_name(int i) { return i == kStar ? "*" : std::to_string(i); }

Rows multiplier_rows(const Explanation& explanation) {
  Rows rows{{"inequality", "multiplier"}};
  for (const Weighed& kind : kWeighed) {
    for (const auto& [i, j, value] : explanation.*kind.multipliers)
      rows.push_back(
          {fmt::format("{}({}{})", kind.symbol, point_name(i), i == j ? "" : ", " + point_name(j)),
           brief(value, 6)});
  }
  return rows;
}

std::string worst_functions_of(const Explanation& explanation, const WorstCase& worst) {
  std::string text;
  for (const TestFunction& function : explanation.worst_functions)
    text += (text.empty() ? "" : "; and also ") + describe(function, worst.setting);
  if (!text.empty()) return text;
  if (worst.status != SearchStatus::solved) return "not known, since the bounds have not met";
  return fmt::format(
      "no quadratic or Huber function attains the bound; --witness saves one that does{}",
      explanation.graph.empty() ? "" : ", which has one variable, and --plot draws it");
}

Json explanation_json(const Explanation& explanation, const Setting& setting) {
  Json json{{"worst_functions", Json::array()}, {"left_out", explanation.left_out}};
  for (const TestFunction& function : explanation.worst_functions) {
    json["worst_functions"].push_back({{"kind", kind_of(function)},
                                       {"curvature", std::lerp(setting.q(), 1, function.weight)},
                                       {"eta", function.eta},
                                       {"description", describe(function, setting)}});
  }
  for (const Weighed& kind : kWeighed) {
    json[kind.key] = Json::array();
    for (const auto& [i, j, value] : explanation.*kind.multipliers)
      json[kind.key].push_back({i, j, value});
  }
  return json;
}

Rows bound_rows(const WorstCase& worst) {
  const std::vector<Prefix> whole{{worst.setting.size(), worst.status, worst.upper, worst.lower}};
  Rows rows{{"steps", "lower", "upper", "status"}};
  for (const Prefix& prefix : worst.prefixes.empty() ? whole : worst.prefixes) {
    rows.push_back({std::to_string(prefix.n), brief_bound(prefix.lower, false),
                    brief_bound(prefix.upper, true), std::string(name_of(prefix.status))});
  }
  return rows;
}

void write_worst_case_record(Sink& file, Format format, std::string_view subject,
                             const WorstCase& worst, const Explanation* explanation) {
  const Setting& setting = worst.setting;
  const auto record_of = [&](const Prefix& prefix) {
    return Json{{"n", prefix.n},
                {"criterion", name_of(setting.criterion)},
                {"status", name_of(prefix.status)},
                {"upper", or_null(prefix.upper)},
                {"lower", prefix.lower},
                {"kappa", or_null(setting.assumes.kappa)},
                {"method", subject}};
  };
  Json record = record_of({setting.size(), worst.status, worst.upper, worst.lower});
  if (worst.worst_curvature) {
    const std::optional<Magnification>& found = worst.magnification;
    record.update({{"worst_curvature", *worst.worst_curvature},
                   {"peak", found ? Json(found->peak) : Json()},
                   {"rounding", found ? Json(found->rounding) : Json()}});
  }
  Json prefixes = Json::array();
  for (const Prefix& prefix : worst.prefixes) {
    Json& row = prefixes.emplace_back(record_of(prefix));
    if (format == Format::csv) row.update(to_json(setting.assumes));
    for (const char* same : {"criterion", "kappa", "method"}) {
      if (format == Format::json) row.erase(same);
    }
  }
  if (format == Format::csv && !prefixes.empty()) return write_csv(file, prefixes);
  if (!prefixes.empty()) record["prefixes"] = prefixes;
  if (explanation != nullptr) record["explanation"] = explanation_json(*explanation, setting);
  write_record(file, format, record, setting.assumes);
}

void write_worst_case_latex(Sink& file, std::string_view subject, const WorstCase& worst,
                            const Explanation* explanation) {
  const Setting& setting = worst.setting;
  const std::string footnote =
      fmt::format("For {} on {}.", name_of(setting.criterion), describe(setting.assumes));
  file.write(latex_table(
      bound_rows(worst), "rrrl",
      {fmt::format("{}: {}", subject, statement(setting.criterion, setting.assumes.prox)),
       "for " + describe(setting.assumes), "Both bounds are proved, and rounded outwards."},
      footnote));
  if (explanation == nullptr) return;
  file.print("\n{}",
             latex_table(multiplier_rows(*explanation), "lr",
                         {wrapped("Worst function: " + worst_functions_of(*explanation, worst))},
                         footnote));
}

void write_explanation(Sink& file, const Explanation& explanation, const WorstCase& worst) {
  write_field(file, "worst f", worst_functions_of(explanation, worst));
  const Rows rows = multiplier_rows(explanation);
  if (rows.size() == 1) return;
  const Assumptions& assumes = worst.setting.assumes;
  const std::string legend = fmt::format(
      "The right side of the criterion, minus its left, is a sum of squares and of these "
      "inequalities. Q(i, j) is the "
      "interpolation inequality of f between points i and j, and * is the minimiser. {}{}{}",
      assumes.prox ? "R(i, j) is that of r. " : "",
      assumes.gradient_error > 0 ? "E(j) bounds the error of gradient j. " : "",
      explanation.left_out > 0
          ? fmt::format("Left out as too small to matter: {}.", explanation.left_out)
          : "");
  file.print("\n{}\n\n{}", wrapped(legend), text_table(rows, "lr"));
}

}  // namespace

void write_verification(Sink& file, Format format, const Verification& verification) {
  const auto& [accepted, reason, subject, n, passes, guarantee, terms, probabilistic, bits,
               allowed] = verification;
  const std::string_view outcome = accepted ? "accepted" : "rejected";
  const std::string_view evidence = probabilistic ? "probabilistic" : "proof";
  std::string method = probabilistic
                           ? fmt::format(
                                 "every sign, and the identity at a random point in {} bits; this "
                                 "concerns the exact steps, not their roundings to doubles",
                                 bits)
                           : "interval arithmetic, for the numbers exactly as written";
  if (guarantee.assumes.quadratic)
    method = "a bound on the polynomial with outward rounding, for the numbers exactly as written";
  if (allowed > 0)
    method +=
        fmt::format("; it meets the formula, which is for the exact steps, to {:.1g}", allowed);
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

void write_worst_case(Sink& file, Format format, std::string_view subject, const WorstCase& worst,
                      const Explanation* explanation) {
  if (format == Format::latex) return write_worst_case_latex(file, subject, worst, explanation);
  if (format != Format::text)
    return write_worst_case_record(file, format, subject, worst, explanation);
  const Setting& setting = worst.setting;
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
  if (worst.worst_curvature)
    write_field(
        file, "worst f",
        fmt::format("t x^2 / 2, with the curvature t = {} L", brief(worst.worst_curvature, 9)));
  if (const std::optional<Magnification>& found = worst.magnification) {
    write_field(file, "peak",
                fmt::format("{:<23.3g} growth of an error on the way; an estimate", found->peak));
    write_field(
        file, "rounding",
        fmt::format("{:<23.3g} how much rounding is magnified; an estimate", found->rounding));
  }
  if (explanation != nullptr) write_explanation(file, *explanation, worst);
  if (!worst.prefixes.empty()) file.print("\n{}", text_table(bound_rows(worst), "rrrl"));
}

}  // namespace longsteps::cli
