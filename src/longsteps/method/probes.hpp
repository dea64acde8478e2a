#pragma once

// Questions about the neighbourhood of a point, each answered with a few more gradients. Every
// probe is an output of the prox, or lies between x and one, so none leaves the domain.

#include "longsteps/method/oracle.hpp"

namespace longsteps {

struct GradientNoise {
  double size = 0;           ///< The norm of a gradient's rounding error; 0 if none was found.
  double length = 0;         ///< Of the move over which it was measured.
  bool fixed_point = false;  ///< Even a very long proximal step leaves x where it is.
};

/// Each looks at x and g, and where it says so, the residual. `step` is a step size that
/// suits the problem, such as 1 / L.
class Probes {
 public:
  explicit Probes(Oracle& oracle) : oracle_(oracle), vectors_(oracle.vectors()) {}

  Vec x{};  ///< The point under review, its gradient and its g + s. They are only read.
  Vec g{};
  Vec residual{};

  /// The scatter of nearby gradients, measured finely enough to compare it with `level`.
  GradientNoise noise(double level, double step);

  /// Whether F is proved to fall further than a move of this length can explain. Needs the
  /// residual.
  bool falls_beyond(double length);

  /// Whether x = prox(x + t s / 2, t / 2), as for any true subgradient s. Needs the residual.
  bool prox_is_exact(double t, double epsilon);

  /// Whether the origin is exactly a minimiser.
  bool origin_is_stationary(double step);

 private:
  GradientNoise noise_along(Vec along, double level, double step);
  double go(Vec along, double t);
  double proved_fall(Vec along, double t, double moved);
  double change_of_gradient();
  double scatter();
  void prox(double t);

  Oracle& oracle_;
  Vectors& vectors_;
  Vec point = vectors_.make();
  Vec slope = vectors_.make();
  Vec move = vectors_.make();
  Vec direction = vectors_.make();
  Vec sum = vectors_.make();
};

}  // namespace longsteps
