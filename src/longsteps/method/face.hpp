#pragma once

#include "longsteps/method/excursion.hpp"

namespace longsteps {

/// Directions along the face of r that a settled point lies on, found with calls of the prox alone.
/// Each call spoils the excursion's point, move and last spare.
class Face {
 public:
  Face(Oracle& oracle, Excursion& trip) : oracle_(oracle), trip_(trip) {}

  /// Sets `along` downhill for a model with this slope, and about `reach` long, as far as its
  /// proximal step would stay on the face.
  void descend(Vec along, const Reading& at, Vec slope, double reach);

  /// Sets the excursion's point at this distance, uphill if only that way is free. If neither is,
  /// it returns false, and the point is where the bounds lead.
  bool aim(Vec along, const Reading& at, double length) {
    return !blocked(along, at, length) || !blocked(along, at, -length) ||
           !blocked(along, at, length);
  }

 private:
  bool blocked(Vec along, const Reading& at, double length);

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Excursion& trip_;
};

}  // namespace longsteps
