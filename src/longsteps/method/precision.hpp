#pragma once

// Rounding puts an error of about epsilon times the longest step into x, relative to its size. For
// N Chebyshev steps that step is near N^2 / 2, so precision limits the length of a pass.

#include "longsteps/method/step_source.hpp"

namespace longsteps {

/// The longest pass that the library chooses for these problems, in numbers of this precision.
std::uint64_t longest_pass(const Assumptions& known, double epsilon);

/// The schedule itself if it suits the precision. If not, and `remake` is null, it throws Error
/// with the length that is safe. Otherwise it gives as many steps in shorter passes.
Schedule within_precision(const Schedule& schedule, double epsilon, PassMaker remake);

}  // namespace longsteps
