#include "longsteps/certify/tracing.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps {
namespace {

/// The method is linear in the gradients, so running it on coordinate vectors gives its weights.
std::vector<std::vector<double>> coefficients_of(const Plan& plan) {
  const std::size_t n = plan.size();
  std::vector<double> g(n);
  const std::unique_ptr<Method> method = plan.start(g, 1);
  std::vector<std::vector<double>> rows(1);
  for (std::size_t i = 1; i <= n; ++i) {
    g[i - 1] = -1;
    method->advance(g);
    g[i - 1] = 0;
    const std::span<const double> point = (i == n ? method->answer() : method->query()).first(i);
    rows.emplace_back(point.begin(), point.end());
  }
  return rows;
}

}  // namespace

void check_certifiable_length(std::uint64_t n) {
  if (n > kMaxCertifiedSteps) {
    fail(
        "certify takes at most {} steps, not {}; give fewer, or check a built-in schedule of any "
        "length with `longsteps verify`",
        kMaxCertifiedSteps, n);
  }
}

Setting setting_for(const Plan& plan, Criterion criterion, std::optional<double> kappa) {
  check_kappa(criterion, kappa);
  check_certifiable_length(plan.size());
  if (const auto& schedule = plan.schedule()) return {criterion, kappa, schedule->steps()};
  if (!plan.linear()) {
    fail(
        "{} adapts to the function, so it has no fixed steps to certify; choose nesterov, ogm or "
        "ogm-g",
        plan.name());
  }
  return {criterion, kappa, {}, std::string(plan.name()), coefficients_of(plan)};
}

bool is_its_named_method(const Setting& setting) {
  if (setting.method.empty()) return true;
  const MomentumRow* row = find_row(momentum_methods(), setting.method);
  if (row == nullptr || !row->linear || setting.size() > kMaxCertifiedSteps) return false;
  // Processors with and without fused multiply-add round differently.
  const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(b); };
  return std::ranges::equal(
      setting.coefficients, coefficients_of(Plan(*row, setting.size())),
      [&](const auto& a, const auto& b) { return std::ranges::equal(a, b, close); });
}

}  // namespace longsteps
