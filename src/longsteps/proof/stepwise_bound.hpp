#pragma once

#include <optional>

#include "longsteps/proof/certificate.hpp"

namespace longsteps {

/// A step h multiplies both |x - x*|^2 and f - f* by at most max(|1 - h|, |1 - q h|)^2 (Taylor,
/// Hendrickx and Glineur, 2018). This is the factor that follows, rounded up: usually far too
/// large, but known at once. None for a momentum method, or past the range of a double.
std::optional<double> stepwise_bound(const Setting& setting);

}  // namespace longsteps
