#pragma once

#include "longsteps/certify/certify.hpp"

namespace longsteps {

/// The search behind `certify`, for a setting with no fault.
WorstCase find_worst_case(const Setting& setting, const SearchOptions& options = {});

class Relaxation;
struct Geometry;
/// The solver's multipliers as a certificate, which has no setting and has yet to be checked.
Certificate certificate_from(const Relaxation& relaxation, const Geometry& geometry);

}  // namespace longsteps
