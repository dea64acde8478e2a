#include "longsteps/compare/rates.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/plan.hpp"
#include "longsteps/schedule/choose.hpp"

namespace longsteps {
namespace {

/// Altschuler and Parrilo's bound, 1 / (1 + sqrt(4 rho^(2k) - 3)).
std::optional<double> silver_published(std::uint64_t n) {
  if (!has_length("silver", n)) return std::nullopt;
  const double level = std::log2(static_cast<double>(n + 1));
  return 1 / (1 + std::sqrt(4 * std::pow(1 + std::numbers::sqrt2, 2 * level) - 3));
}

/// Das Gupta, Van Parys and Ryu (arXiv:2203.07305), as quoted in the paper's Table 1.
std::optional<double> branch_and_bound(std::uint64_t n) {
  const std::map<std::uint64_t, double> published{
      {1, 0.125}, {3, 0.0429}, {7, 0.0163}, {15, 0.00659}, {31, 0.00272}};
  return published.contains(n) ? std::optional(published.at(n)) : std::nullopt;
}

struct PublishedRow {
  std::string_view name;
  std::string_view evidence;
  std::optional<double> (*gap)(std::uint64_t n);
};

constexpr std::array<PublishedRow, 2> kPublished{
    {{"silver-published", "theorem", silver_published},
     {"branch-and-bound", "published", branch_and_bound}}};

RateRow row_for(const std::string& method, const Rates& rates) {
  const PublishedRow* published = find_row(kPublished, method);
  RateRow row{method, published != nullptr ? published->evidence : "tight", {}};
  for (const std::uint64_t n : rates.lengths) {
    std::optional<double>& factor = row.factors.emplace_back();
    if (published != nullptr) {
      if (rates.criterion == Criterion::gap) factor = published->gap(n);
    } else if (method_has_length(method, n)) {
      for (const Guarantee& guarantee :
           make_plan({.schedule = method, .n = n, .kappa = rates.kappa}).guarantees_at(n)) {
        if (guarantee.criterion != rates.criterion) continue;
        factor = guarantee.factor;
        if (!guarantee.tight) row.evidence = "theorem";
      }
    }
  }
  if (std::ranges::none_of(row.factors, &std::optional<double>::has_value)) row.evidence = "none";
  return row;
}

}  // namespace

std::vector<std::string_view> rate_names() {
  std::vector<std::string_view> names = method_names();
  for (const PublishedRow& row : kPublished) names.push_back(row.name);
  return names;
}

void fill_rates(Rates& rates, const std::vector<std::string>& methods) {
  check_kappa(rates.criterion, rates.kappa);
  for (const std::string& method : methods) rates.rows.push_back(row_for(method, rates));
  if (!methods.empty()) return;
  std::vector<std::string> usual{
      "right",  "left",  "right-left", "silver-published", "branch-and-bound",
      "silver", "obs-f", "obs-g"};
  if (rates.criterion == Criterion::grad_dist) usual.emplace_back("obs-s");
  if (rates.kappa) usual.emplace_back("silver-strong");
  usual.insert(usual.end(), {"constant", "best-constant", "nesterov", "ogm", "ogm-g"});
  fill_rates(rates, usual);
  std::erase_if(rates.rows, [](const RateRow& row) { return row.evidence == "none"; });
}

}  // namespace longsteps
