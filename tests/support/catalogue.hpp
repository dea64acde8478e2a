#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/plan.hpp"

namespace longsteps::test {

/// Every schedule and momentum method for convex functions, at each of these lengths that it has.
inline std::vector<Plan> all_plans(const std::vector<std::uint64_t>& lengths,
                                   std::optional<double> kappa = {}, bool prox = false) {
  std::vector<Plan> plans;
  for (const std::string_view name : method_names()) {
    if (!method_needs_L(name) || catalogue_row(name).needs.quadratic) continue;
    if ((method_needs_kappa(name) && !kappa) ||
        (prox && !catalogue_row(name).code.for_a_prox.empty()))
      continue;
    for (const std::uint64_t n : lengths) {
      if (method_has_length(name, n))
        plans.push_back(
            make_plan({.schedule = std::string(name), .n = n, .kappa = kappa, .prox = prox}));
    }
  }
  return plans;
}

inline std::vector<Plan> self_tuning_plans(bool prox = false) {
  std::vector<Plan> plans;
  for (const std::string_view name : method_names()) {
    if (method_has(name, kComparesValues) && (!prox || catalogue_row(name).code.for_a_prox.empty()))
      plans.push_back(make_plan({.schedule = std::string(name), .k = 5}));
  }
  return plans;
}

inline std::string label(const Plan& plan) {
  return std::string(plan.name()) + " with " + std::to_string(plan.size()) + " steps";
}

}  // namespace longsteps::test
