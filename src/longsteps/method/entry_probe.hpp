#pragma once

// A norm hides the slope of a flat entry, as with a tiny column of data or beside a huge penalty.
// So each entry is cleared in its own units. If a move s changes the gradient by y, then
// H_jj >= y_j^2 / <s, y>, which bounds the fall g_j^2 / H_jj that entry j alone can give.

#include "longsteps/method/excursion.hpp"

namespace longsteps {

class EntryProbe {
 public:
  EntryProbe(Oracle& oracle, Excursion& trip) : vectors_(oracle.vectors()), trip_(trip) {}

  /// It is left open if the rounding of x is too coarse for the claim to be tested.
  Finding examine(const Reading& at, const Claim& claim);

 private:
  bool moves_x(const Reading& at, double t);
  double proved_fall(const Reading& at, double t);
  bool gains_nothing(const Reading& at, const Claim& claim, double t);
  void drop_cleared(double negligible);
  void drop_largest();

  Vectors& vectors_;
  Excursion& trip_;
  Vec rest_ = trip_.spare[0];   // The slopes of the entries that are not yet cleared.
  Vec meant_ = trip_.spare[1];  // The move along them, before any prox.
  Vec spare_ = trip_.spare[2];
  double slope_ = 0;  // Their norm.
};

}  // namespace longsteps
