#pragma once

#include "longsteps/certify/certify.hpp"

namespace longsteps {

/// The search behind `certify`, for a setting with no fault.
WorstCase find_worst_case(const Setting& setting, const SearchOptions& options = {});

}  // namespace longsteps
