#include "longsteps/proof/certificate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/oracle_calls.hpp"

namespace longsteps {
namespace {

bool all_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double v) { return std::isfinite(v); });
}

std::string fault_in_rows(const std::vector<std::vector<double>>& rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].size() != i || !all_finite(rows[i]))
      return fmt::format("point {} does not have {} finite coefficients", i, i);
  }
  return {};
}

std::string fault_in_prox(const Setting& setting) {
  const auto& own = setting.prox_coefficients;
  if (!setting.assumes.prox) return own.empty() ? "" : "it has the points of a prox, and no prox";
  if (setting.assumes.gradient_error > 0) return "a prox and a gradient error cannot go together";
  if (setting.size() == 0) return "with a prox it needs at least one step";
  if (!own.empty() &&
      (own.size() != setting.coefficients.size() || own.back() != setting.coefficients.back()))
    return "its answer is not the point that its last prox returns";
  for (std::size_t k = 1; k <= setting.size(); ++k) {
    if (!(setting.prox_weight(k, k - 1) > 0))
      return fmt::format("the step of prox {} is not above 0", k);
  }
  return {};
}

}  // namespace

std::string fault_in(const Setting& setting) {
  const Assumptions& assumes = setting.assumes;
  const std::size_t most = most_certified_steps(assumes, !setting.coefficients.empty());
  if (setting.size() > most) return fmt::format("it is longer than the limit of {} steps", most);
  if (assumes.quadratic && setting.has_extras())
    return "a guarantee for quadratics allows no prox and no gradient error";
  if (assumes.kappa && !(*assumes.kappa >= 1 && std::isfinite(*assumes.kappa)))
    return "kappa is not at least 1";
  if (!(assumes.gradient_error >= 0 && std::isfinite(assumes.gradient_error)))
    return "the gradient error is negative or not finite";
  if (assumes.kappa == 1 && setting.has_extras())
    return "with a prox or a gradient error kappa must be above 1; one such as 1.001 covers 1 too";
  if (!all_finite(setting.steps)) return "a step is not finite";
  if (!setting.steps.empty() && !setting.coefficients.empty())
    return "it has both steps and coefficients";
  for (const auto* rows : {&setting.coefficients, &setting.prox_coefficients}) {
    if (std::string fault = fault_in_rows(*rows); !fault.empty()) return fault;
  }
  return fault_in_prox(setting);
}

std::vector<OracleCall> oracle_calls(const Setting& setting) {
  using enum OracleCall::Kind;
  std::vector<OracleCall> calls{{gradient, 0}};
  const auto add = [&](OracleCall::Kind kind, std::size_t i) {
    // A plain step is taken from the last point, which spares a contracting method cancellation.
    OracleCall call{kind, i, setting.coefficients.empty() ? i - 1 : 0};
    for (std::size_t j = call.from; j < i && kind != error; ++j)
      call.moves.push_back({j, kind == prox ? setting.prox_weight(i, j) : setting.weight(i, j)});
    calls.push_back(std::move(call));
  };
  for (std::size_t i = 1; i <= setting.size(); ++i) {
    if (setting.has_extras()) add(setting.assumes.prox ? prox : error, i);
    add(gradient, i);
  }
  if (const std::size_t n = setting.size(); setting.measures_mapping())
    calls.push_back({prox, n + 1, n, {{n, 1}}});
  return calls;
}

}  // namespace longsteps
