#include "longsteps/method/entry_probe.hpp"

#include <algorithm>

namespace longsteps {

/// Whether most of a step of this size survives the rounding of x.
bool EntryProbe::moves_x(const Reading& at, double t) {
  vectors_.combine(meant_, {{1, at.x}, {-t, rest_}});
  vectors_.combine(meant_, {{1, meant_, at.x}});
  return !(-vectors_.dot(meant_, rest_) < t * slope_ * slope_ / 2);
}

/// Takes the proximal step in the entries that are left. By convexity, F falls by at least this
/// share of what their slope promises for a move of that length.
double EntryProbe::proved_fall(const Reading& at, double t) {
  vectors_.combine(spare_, {{1, rest_}, {1, at.g, at.residual}});
  vectors_.combine(trip_.point, {{1, at.x}, {-t, spare_}});
  trip_.prox(t);
  // So long a step's rounding would move the steep entries, and drown the rest.
  vectors_.combine(trip_.move, {{1, trip_.point, at.x}});
  vectors_.keep_where(trip_.move, trip_.move, rest_, Vec::none);
  vectors_.combine(trip_.point, {{1, at.x}, {1, trip_.move}});
  const double moved = trip_.measure_in_domain(at);
  vectors_.combine(spare_, {{1, trip_.change}, {1, at.g, spare_}});
  return (moved / t - vectors_.dot(spare_, trip_.move) / moved) / slope_;
}

/// Two kinds of slope lead to no better minimiser: one that is level, as where outliers balance,
/// and one that fades, as where a category separates the classes. Either must be too small to show
/// in F.
bool EntryProbe::gains_nothing(const Reading& at, const Claim& claim, double t) {
  bool level = trip_.bend() == 0;
  for (; t * slope_ * slope_ <= claim.visible(); t *= kNearRounding) {
    if (!(proved_fall(at, t) > 0.5)) {
      // A level slope is a true one, unless the rise beyond its end dwarfs it.
      const double beyond = proved_fall(at, kNearRounding * t);
      return std::abs(beyond) < 1 / kClear || (level && beyond < -kClear);
    }
    // A move that is lost in rounding looks level too, but only while it is short.
    level = level && trip_.bend() == 0;
  }
  return false;
}

/// Drops the entries that the last move has cleared, and those that the prox held back.
void EntryProbe::drop_cleared(double negligible) {
  const double share = std::sqrt(negligible / std::max(std::abs(trip_.bend()), negligible));
  vectors_.combine(spare_, {{share, trip_.change}});
  vectors_.keep_where(rest_, rest_, rest_, spare_);
  vectors_.combine(spare_, {{2, trip_.move}});
  vectors_.keep_where(spare_, rest_, meant_, spare_);
  vectors_.combine(rest_, {{1, rest_, spare_}});
}

/// Drops the entries that made up the last move, as those are all that it has tested.
void EntryProbe::drop_largest() {
  vectors_.combine(spare_, {{kMargin / vectors_.largest(rest_), rest_}});
  vectors_.scale(spare_, spare_, rest_, false);
  vectors_.keep_where(rest_, rest_, rest_, spare_);
}

Finding EntryProbe::examine(const Reading& at, const Claim& claim) {
  vectors_.copy(rest_, at.residual);
  slope_ = vectors_.norm(rest_);
  double negligible = claim.negligible;
  Finding end = negligible > 0 || slope_ == 0 ? Finding::cleared : Finding::open;
  for (int moves = 0; moves < kMostMoves; ++moves) {
    double t = std::min(claim.length, negligible > 0 ? negligible / slope_ : HUGE_VAL) / slope_;
    if (!std::isnormal(t)) return end;
    if (!moves_x(at, t)) {
      while (!moves_x(at, t)) t *= 2;
      moves_x(at, t *= kMargin);
      if (t * slope_ * slope_ > negligible) end = Finding::open;
      negligible = std::max(negligible, t * slope_ * slope_);
    }
    const bool falls = proved_fall(at, t) > 0 && vectors_.norm(trip_.move) > t * slope_ / 2;
    if (falls && !gains_nothing(at, claim, t)) return Finding::refuted;
    if (!falls) drop_cleared(negligible);
    if (!(vectors_.norm(rest_) < slope_)) drop_largest();
    slope_ = vectors_.norm(rest_);
  }
  return Finding::refuted;
}

}  // namespace longsteps
