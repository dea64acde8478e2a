#pragma once

#include <cmath>
#include <optional>

#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// Why conjugate gradients cannot go on as they are.
enum class Snag {
  none,
  spent,    ///< The recurrence has fallen below the rounding of a true gradient. They restart.
  stuck,    ///< The same, and the last restart gained nothing. The next goes deeper.
  flat,     ///< The curvature along their direction is lost in rounding.
  concave,  ///< It is negative.
};

/// What is known of a point. It is *settled* if g is the gradient at that very point.
struct Reading {
  Vec x = Vec::none;
  double stationarity = INFINITY;  ///< |g + s|, for a subgradient s of r.
  double step = 1;                 ///< A step size that suits the problem, such as 1 / L.
  Vec g = Vec::none;
  Vec residual = Vec::none;  ///< g + s
  double prox_step = 0;      ///< That of the opaque prox which returned x.
  bool pass_ended = true;    ///< In the middle of a pass, a lack of progress means nothing.

  // From the methods that tune themselves.
  std::optional<double> value{};
  double value_noise = 0;
  double size = 0;    ///< |x|
  bool fell = false;  ///< Whether it is measurably better than the start.
  Snag snag = Snag::none;
};

}  // namespace longsteps
