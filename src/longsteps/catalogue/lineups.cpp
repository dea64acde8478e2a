#include "longsteps/catalogue/lineups.hpp"

#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "longsteps/core/names.hpp"

namespace longsteps {
namespace {

/// Altschuler and Parrilo's bound, 1 / (1 + sqrt(4 rho^(2k) - 3)).
std::optional<double> silver_published(std::uint64_t n) {
  if (!method_has_length("silver", n)) return std::nullopt;
  const double level = std::log2(static_cast<double>(n + 1));
  return 1 / (1 + std::sqrt(4 * std::pow(1 + std::numbers::sqrt2, 2 * level) - 3));
}

/// Das Gupta, Van Parys and Ryu (arXiv:2203.07305), as quoted in the paper's Table 1.
std::optional<double> branch_and_bound(std::uint64_t n) {
  const std::map<std::uint64_t, double> published{
      {1, 0.125}, {3, 0.0429}, {7, 0.0163}, {15, 0.00659}, {31, 0.00272}};
  return published.contains(n) ? std::optional(published.at(n)) : std::nullopt;
}

constexpr std::array<QuotedRow, 2> kQuoted{
    {{"silver-published",
      {9, 2},
      silver_published,
      "theorem",
      "silver-published is the bound of Altschuler and Parrilo that the paper quotes. It is loose: "
      "`rates --method silver` gives the exact worst case of the same steps."},
     {"branch-and-bound", {6, 2}, branch_and_bound, "published"}}};

void add_rows_for_quadratics(Names& names, const Assumptions& known) {
  for (const CatalogueRow& row : catalogue()) {
    if (row.needs.quadratic && (row.is_schedule() || row.code.guarantees != nullptr) &&
        !objection(row, known))
      names.emplace_back(row.name);
  }
}

}  // namespace

std::span<const QuotedRow> quoted_rows() { return kQuoted; }

std::vector<std::string_view> rate_names() {
  std::vector<std::string_view> names = method_names();
  for (const QuotedRow& row : kQuoted) names.push_back(row.name);
  return names;
}

Pen pen_of(std::string_view name) {
  if (const CatalogueRow* row = find_row(catalogue(), name)) return row->pen;
  const QuotedRow* quoted = find_row(kQuoted, name);
  return quoted != nullptr ? quoted->pen : Pen{6, 1};
}

std::string_view usual_method(bool has_L, const Assumptions& known) {
  if (has_L) return "growing-passes";
  return known.quadratic ? "cg" : known.prox ? "bb" : "lbfgs";
}

/// With no prox, both f and the gradient norm fall from one pass of obs-g to the next.
Schedule growing_pass(std::uint64_t n, const Assumptions& known) {
  const char* quadratic = known.kappa ? "chebyshev-dist" : "chebyshev-grad-dist";
  const char* smooth = known.kappa ? "strong-grad" : "obs-g";
  return choose_schedule({.assumes = known,
                          .schedule = known.quadratic ? quadratic
                                      : known.prox    ? "prox-f"
                                                      : smooth,
                          .n = n});
}

Names paper_lineup() { return {"right", "silver-published", "branch-and-bound"}; }

Names rates_lineup(Criterion criterion, const Assumptions& known) {
  if (known.prox) {
    Names proximal{"prox-f", "obs-prox", "silver", "obs-s", "constant", "nesterov", "optista"};
    if (criterion != Criterion::gap) proximal.insert(proximal.end(), {"left", "obs-g"});
    if (known.kappa)
      proximal.insert(proximal.end(),
                      {"strong-" + std::string(name_of(criterion)), kFastestConstant, "item"});
    return proximal;
  }
  Names usual{"right",  "left",  "right-left", "silver-published", "branch-and-bound",
              "silver", "obs-f", "obs-g"};
  if (criterion == Criterion::grad_dist) usual.emplace_back("obs-s");
  if (known.kappa)
    usual.insert(usual.end(), {"strong-" + std::string(name_of(criterion)), "silver-strong"});
  usual.insert(usual.end(), {"constant", "best-constant", "nesterov", "ogm", "ogm-g"});
  if (known.kappa) usual.insert(usual.end(), {kFastestConstant, "item"});
  add_rows_for_quadratics(usual, known);
  return usual;
}

Names self_tuning_lineup(const Assumptions& known) {
  Names names;
  for (const CatalogueRow& row : catalogue()) {
    if (row.has(kTunesItself) && !objection(row, known)) names.emplace_back(row.name);
  }
  return names;
}

Names own_function_lineup(const Assumptions& known, bool has_L, bool has_values, bool has_length) {
  Names names;
  if (has_L)
    names = {std::string(has_length ? "" : usual_method(true, known)), kPlainBaseline,
             kMomentumBaseline, "nesterov-restart"};
  for (const std::string& name : self_tuning_lineup(known)) {
    if (has_values || !method_has(name, kComparesValues)) names.push_back(name);
  }
  return names;
}

Names speed_lineup(const Assumptions& known) {
  return {known.prox ? "prox-f" : "right", kPlainBaseline, kMomentumBaseline};
}

Names accuracy_lineup(const Assumptions& known, std::string_view filter) {
  if (known.prox) return {"prox-f", "constant", "nesterov", "nesterov-restart", "adaptive", "bb"};
  Names names{"obs-f"};
  if (known.kappa) names.emplace_back("strong-gap");
  add_rows_for_quadratics(names, known);
  names.insert(names.end(),
               {"constant", "nesterov", "nesterov-restart", "adaptive", "bb", "lbfgs"});
  if (known.quadratic) names.emplace_back("cg");
  for (const std::string_view more : {"right", "ogm", "ogm-g"}) {
    if (filter.find(more.substr(0, 3)) != std::string_view::npos) names.emplace_back(more);
  }
  return names;
}

}  // namespace longsteps
