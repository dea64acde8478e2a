#include "cli/report/catalogue_report.hpp"

#include "cli/process/console.hpp"
#include "io/files/json_writer.hpp"
#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

using namespace io;

std::string_view kind_of(const CatalogueRow& row) {
  if (row.is_schedule()) return "schedule";
  return row.has(kTunesItself) || row.code.pass != nullptr ? "self-tuning" : "momentum";
}

void write_catalogue_text(Sink& file) {
  Rows rows{{"name", "lengths", "guarantee", "source"}};
  std::vector<std::string_view> sources;
  std::string_view kind = "schedule";
  for (const CatalogueRow& entry : catalogue()) {
    if (std::exchange(kind, kind_of(entry)) != kind_of(entry))
      rows.insert(rows.end(), {{}, {fmt::format("{}:", kind)}});
    const auto place = std::ranges::find(sources, entry.source) - sources.begin();
    if (place == std::ssize(sources)) sources.push_back(entry.source);
    rows.push_back({std::string(entry.name), std::string(entry.code.lengths.text),
                    std::string(entry.guarantee), fmt::format("[{}]", place + 1)});
  }
  Rows criteria{{"criterion", "statement"}};
  for (const CriterionInfo& criterion : kCriteria)
    criteria.push_back({std::string(criterion.name), std::string(criterion.statement)});
  file.print("{}\n{}\n", text_table(rows, "llll"), text_table(criteria, "ll"));
  for (std::size_t i = 0; i < sources.size(); ++i)
    file.print("{:>4} {}\n", fmt::format("[{}]", i + 1), wrapped(sources[i], 5));
}

Rows rate_rows(const Rates& rates, std::size_t first, std::size_t last) {
  Rows rows{{"method", "evidence"}};
  for (std::size_t j = first; j < last; ++j)
    rows[0].push_back(fmt::format("N={}", rates.lengths[j]));
  for (const RateRow& row : rates.rows) {
    rows.push_back({row.method, std::string(row.evidence)});
    for (std::size_t j = first; j < last; ++j)
      rows.back().push_back(brief_factor(row.factors[j], 4));
  }
  return rows;
}

std::vector<std::string> notes_on(const Rates& rates) {
  const auto has = [&](std::string_view name, auto field) {
    return std::ranges::count(rates.rows, name, field) > 0;
  };
  std::vector<std::string> notes{
      "theorem: a proved bound. tight: a proved bound that some function attains. Factors are "
      "rounded up."};
  if (has("proof", &RateRow::evidence))
    notes.emplace_back("proof: an upper bound that certify has proved for your steps.");
  if (has("published", &RateRow::evidence))
    notes.emplace_back(
        "published: numerical figures from Table 1 of arXiv:2403.14045, not recomputed.");
  if (rates.assumes.prox)
    notes.emplace_back(
        "F is f plus the convex term, and G is the gradient mapping L (x - prox(x - g / L)).");
  for (const QuotedRow& row : quoted_rows()) {
    if (!row.note.empty() && has(row.name, &RateRow::method)) notes.emplace_back(row.note);
  }
  if (std::ranges::any_of(rates.rows, [](const RateRow& row) {
        return std::ranges::count(row.factors, std::optional<double>()) > 0;
      }))
    notes.emplace_back("-: the method lacks that length, or has no such guarantee there.");
  return notes;
}

void write_best(Sink& file, const Rates& rates) {
  const auto at_end = [](const RateRow& row) { return row.factors.back().value_or(INFINITY); };
  auto best = std::ranges::min_element(rates.rows, {}, at_end);
  const auto chosen = std::ranges::find(rates.rows, rates.best_schedule, &RateRow::method);
  if (chosen != rates.rows.end() && at_end(*chosen) <= at_end(*best) * (1 + 1e-12)) best = chosen;
  if (rates.rows.size() > 1 && best->factors.back())
    file.print("At N = {} the smallest factor is that of {}.\n", rates.lengths.back(),
               best->method);
  if (chosen != rates.rows.end() && chosen != best)
    file.print("The best schedule, which gen chooses, is {}.\n", chosen->method);
}

std::string heading_of(const Rates& rates) {
  return fmt::format("{}: {}\n{}", name_of(rates.criterion),
                     statement(rates.criterion, rates.assumes.prox),
                     wrapped("for " + describe(rates.assumes)));
}

void write_rates_text(Sink& file, const Rates& rates) {
  constexpr std::size_t kColumns = 5;
  file.print("{}\n\n", heading_of(rates));
  for (std::size_t first = 0; first < rates.lengths.size(); first += kColumns)
    file.print("{}\n",
               text_table(rate_rows(rates, first, std::min(first + kColumns, rates.lengths.size())),
                          "llrrrrr"));
  for (const std::string& note : notes_on(rates)) file.print("{}\n", wrapped(note));
  write_best(file, rates);
}

void write_rates_latex(Sink& file, const Rates& rates) {
  std::vector<std::string> comments{heading_of(rates)};
  for (const std::string& note : notes_on(rates)) comments.push_back(wrapped(note));
  file.write(latex_table(
      rate_rows(rates, 0, rates.lengths.size()), "ll" + std::string(rates.lengths.size(), 'r'),
      comments,
      fmt::format("Factors of {}, for {}.", name_of(rates.criterion), describe(rates.assumes))));
}

}  // namespace

std::string headline(const Schedule& schedule) {
  const std::vector<Guarantee> guarantees = schedule.guarantees();
  std::string head = fmt::format("{}, N = {}", schedule.name(), schedule.size());
  if (guarantees.empty()) return head;
  return fmt::format("{}, {} factor {}", head, name_of(guarantees[0].criterion),
                     brief_factor(guarantees[0].factor, 7));
}

std::string summary(const Schedule& schedule) {
  const std::vector<Guarantee> guarantees = schedule.guarantees();
  if (guarantees.empty()) return headline(schedule);
  return fmt::format("{}, by a {}, for {}", headline(schedule), name_of(guarantees[0].evidence),
                     describe(guarantees[0].assumes));
}

void write_catalogue(Sink& file, Format format) {
  if (format == Format::text) return write_catalogue_text(file);
  Json rows = Json::array();
  for (const CatalogueRow& row : catalogue()) {
    rows.push_back({{"name", row.name},
                    {"kind", kind_of(row)},
                    {"lengths", row.code.lengths.text},
                    {"guarantee", row.guarantee},
                    {"source", row.source}});
  }
  if (format == Format::csv) return write_csv(file, rows);
  write_json(file, document({{"methods", rows}}));
}

void write_rates(Sink& file, Format format, const Rates& rates) {
  if (format == Format::text) return write_rates_text(file, rates);
  if (format == Format::latex) return write_rates_latex(file, rates);
  Json rows = Json::array();
  for (std::size_t j = 0; j < rates.lengths.size(); ++j) {
    for (const RateRow& row : rates.rows) {
      rows.push_back({{"n", rates.lengths[j]},
                      {"method", row.method},
                      {"factor", or_null(row.factors[j])},
                      {"evidence", row.factors[j] ? row.evidence : "none"}});
    }
  }
  if (format == Format::csv) return write_csv(file, rows);
  write_json(file, document({{"criterion", name_of(rates.criterion)},
                             {"kappa", or_null(rates.assumes.kappa)},
                             {"assumes", to_json(rates.assumes)},
                             {"rows", rows}}));
}

}  // namespace longsteps::cli
