#pragma once

#include <cstdint>

#include "longsteps/method/plan.hpp"
#include "longsteps/proof/certificate.hpp"

namespace longsteps {

/// Throws Error beyond kMaxCertifiedSteps.
void check_certifiable_length(std::uint64_t n);

/// The plan's steps, or a momentum method's coefficients. Throws Error if none or too many.
Setting setting_for(const Plan& plan, Criterion criterion, std::optional<double> kappa);

/// Whether a setting that names a momentum method has that method's coefficients, up to rounding.
bool is_its_named_method(const Setting& setting);

}  // namespace longsteps
