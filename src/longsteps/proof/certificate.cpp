#include "longsteps/proof/certificate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace longsteps {

std::string fault_in(const Setting& setting) {
  const auto finite = [](const std::vector<double>& values) {
    return std::ranges::all_of(values, [](double v) { return std::isfinite(v); });
  };
  const Assumptions& assumes = setting.assumes;
  if (setting.size() > kMaxCertifiedSteps)
    return fmt::format("it is longer than the limit of {} steps", kMaxCertifiedSteps);
  if (assumes.kappa && !(*assumes.kappa >= 1 && std::isfinite(*assumes.kappa)))
    return "kappa is not at least 1";
  if (assumes.prox || assumes.gradient_error != 0) return "it assumes a prox or a gradient error";
  if (!finite(setting.steps)) return "a step is not finite";
  if (!setting.steps.empty() && !setting.coefficients.empty())
    return "it has both steps and coefficients";
  for (std::size_t i = 0; i < setting.coefficients.size(); ++i) {
    if (setting.coefficients[i].size() != i || !finite(setting.coefficients[i]))
      return fmt::format("point {} does not have {} finite coefficients", i, i);
  }
  return {};
}

}  // namespace longsteps
