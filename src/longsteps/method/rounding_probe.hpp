#pragma once

#include "longsteps/method/excursion.hpp"

namespace longsteps {

struct Rounding {
  double size = 0;    ///< The norm of a gradient's rounding error.
  double length = 0;  ///< Of the move over which it was measured.
  double grain = 0;   ///< The shortest move that would change the gradient as much.
};

/// The witness that a floor needs.
class RoundingProbe {
 public:
  RoundingProbe(Oracle& oracle, Excursion& trip)
      : oracle_(oracle), vectors_(oracle.vectors()), trip_(trip) {}

  /// The rounding of the gradient, if `level` is at most `margin` times that.
  std::optional<Rounding> explains(const Reading& at, double level, double margin);

 private:
  std::optional<Rounding> rounding_along(const Reading& at, Vec along, double level, double margin);
  double stays_level(const Reading& at, double jump, double within);
  double resolution(const Reading& at, Vec along);
  bool jumps(const Reading& at, double moved);

  Oracle& oracle_;
  Vectors& vectors_;
  Excursion& trip_;
  Vec direction_ = vectors_.make();
  double shortest_ = 0;
};

}  // namespace longsteps
