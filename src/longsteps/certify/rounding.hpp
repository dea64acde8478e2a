#pragma once

// How much the order of a list of steps magnifies rounding, on quadratics. These are estimates from
// a grid of curvatures, not proofs.

#include <functional>
#include <span>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps {

struct Magnification {
  double peak = 1;  ///< The most that an error grows on the way.
  /// Times the unit roundoff, this is about the answer's error, in the norm of the gap and relative
  /// to the data.
  double rounding = 0;
};

/// It means nothing once `stop` has said so.
Magnification magnification(std::span<const double> steps, const Assumptions& assumes,
                            const std::function<bool()>& stop = {});

/// The same steps in the order that magnifies least, of their own, Samarskii's and Leja's.
std::vector<double> in_stable_order(std::span<const double> steps, const Assumptions& assumes);

}  // namespace longsteps
