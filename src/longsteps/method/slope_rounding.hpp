#pragma once

// Along a null vector, rounding leaves a slope with no curvature to stop it, which promises any
// fall. This tells such a slope from that of a valley.

#include "longsteps/method/excursion.hpp"

namespace longsteps {

class SlopeRounding {
 public:
  SlopeRounding(Vectors& vectors, Excursion& trip) : vectors_(vectors), trip_(trip) {}

  /// Keeps the excursion's last move, over which the gradient must have changed clearly.
  void begin();

  /// Whether rounding could give this slope along the move. The first call that needs them takes
  /// two gradients. It spoils the excursion's point and last spare.
  bool explains(const Reading& at, const Claim& claim, double slope, Vec move);

 private:
  Vectors& vectors_;
  Excursion& trip_;
  Vec move_ = vectors_.make();
  Vec change_ = vectors_.make();
  std::array<Vec, kOddShares.size()> errors_{vectors_.make(), vectors_.make()};
  bool sampled_ = false;
};

}  // namespace longsteps
