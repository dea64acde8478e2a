#include "longsteps/compare/rates.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/certify/certify.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {
namespace {

RateRow row_for(const std::string& method, const Rates& rates) {
  const QuotedRow* quoted = find_row(quoted_rows(), method);
  RateRow row{method, quoted != nullptr ? quoted->evidence : "tight", {}};
  PlanRequest wanted{rates.assumes, method};
  for (const std::uint64_t n : rates.lengths) {
    std::optional<double>& factor = row.factors.emplace_back();
    if (quoted != nullptr) {
      if (rates.criterion == Criterion::gap && !rates.assumes.prox) factor = quoted->gap(n);
    } else if (method_has_length(wanted.schedule, n)) {
      wanted.n = n;
      for (const Guarantee& guarantee : choose_plan(wanted).guarantees_at(n)) {
        if (guarantee.criterion != rates.criterion) continue;
        factor = guarantee.factor;
        if (!guarantee.tight) row.evidence = "theorem";
      }
    }
  }
  if (std::ranges::none_of(row.factors, [](const auto& factor) { return factor.has_value(); }))
    row.evidence = "none";
  return row;
}

/// Makes sure that what `gen` would choose at each length stands in the table.
void add_best_schedules(Rates& table) {
  for (std::size_t j = 0; j < table.lengths.size(); ++j) {
    const Schedule best = choose_schedule(
        {.assumes = table.assumes, .n = table.lengths[j], .criterion = table.criterion});
    const std::optional<double> factor = factor_for(best.guarantees(), table.criterion);
    table.best_schedule = factor ? best.name() : "";
    if (!factor) continue;
    // For a contraction, `gen` gives `constant` its fastest step and not 1.
    if (best.definition().h && is_contraction(table.criterion))
      table.best_schedule = kFastestConstant;
    if (std::ranges::count(table.rows, table.best_schedule, &RateRow::method) == 0)
      table.rows.push_back(row_for(table.best_schedule, table));
  }
}

void add_own_steps(Rates& table, const std::string& name, const std::vector<double>& steps,
                   const SearchOptions& search) {
  const WorstCase worst = certify(
      {.steps = steps, .criterion = table.criterion, .assumes = table.assumes, .search = search});
  // A proof that was cut short may be far above the factor of the steps.
  const bool settled = worst.status == SearchStatus::solved || worst.upper <= 1.001 * worst.lower;
  const std::optional<double> factor = settled ? worst.upper : std::nullopt;
  RateRow row{name, factor ? "proof" : "none", {}};
  for (const std::uint64_t n : table.lengths)
    row.factors.push_back(n == steps.size() ? factor : std::nullopt);
  table.rows.push_back(std::move(row));
  if (worst.status != SearchStatus::solved) table.status = worst.status;
}

}  // namespace

Rates rates(const RatesRequest& request) {
  check_assumptions(request.criterion, request.assumes);
  if (request.lengths.empty()) fail("`lengths`: give at least one");
  if (request.assumes.gradient_error > 0)
    fail("no built-in guarantee allows a `gradient_error`; certify finds the factor under one");
  check_names(Message::field("methods"), request.methods, rate_names());
  Rates table{request.criterion, request.assumes, request.lengths};
  for (const std::string& method : request.methods)
    table.assumes = reconciled(method, table.assumes);
  const auto& own = request.named_steps;
  for (const auto& [name, steps] : own) {
    const std::uint64_t n = steps.size();
    if (std::ranges::count(table.lengths, n) > 0) continue;
    table.lengths.insert(
        std::ranges::find_if(table.lengths, [n](std::uint64_t other) { return other > n; }), n);
  }
  const bool usual = request.methods.empty();
  for (const std::string& method :
       usual ? rates_lineup(request.criterion, request.assumes) : request.methods) {
    RateRow row = row_for(method, table);
    if (!usual || row.evidence != "none") table.rows.push_back(std::move(row));
  }
  if (usual) add_best_schedules(table);
  for (const auto& [name, steps] : own) add_own_steps(table, name, steps, request.search);
  return table;
}

}  // namespace longsteps
