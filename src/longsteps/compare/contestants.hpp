#pragma once

#include "longsteps/compare/compare.hpp"

namespace longsteps {

bool is_race(const CompareRequest& request);
bool has_goal(const CompareRequest& request);
/// Whether nothing says how far to go: no length, no steps and no accuracy.
bool leaves_length_open(const CompareRequest& request);
bool any_needs_L(const CompareRequest& request);

/// The plans that a checked request asks for, on a problem of which `known` is true. All have the
/// first one's number of steps.
std::vector<Plan> contestants(const CompareRequest& request, const Assumptions& known,
                              std::vector<std::string>& warnings);

}  // namespace longsteps
