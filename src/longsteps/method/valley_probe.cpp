#include "longsteps/method/valley_probe.hpp"

#include <algorithm>
#include <utility>

namespace longsteps {

/// Moves downhill until the gradient changes clearly, and returns the fall that the stationarity
/// promises in that steep direction. Rounding promises about as much in any other.
std::optional<double> ValleyProbe::steep_fall(const Reading& at, const Claim& claim) {
  const double slope = std::max(vectors_.norm(at.residual), claim.noise);
  vectors_.combine(
      along_, {{kClear * slope / vectors_.norm(at.residual), at.residual}, {1, at.g, at.residual}});
  if (!std::isfinite(vectors_.norm(along_))) return std::nullopt;
  double t = std::min(at.step, claim.negligible > 0 ? claim.negligible / slope / slope : HUGE_VAL);
  std::optional<double> fall;
  for (int moves = 0; moves < kMostMoves / 3 && std::isnormal(t * slope); ++moves) {
    trip_.go(at, along_, t);
    const double change = vectors_.norm(trip_.change) / slope;
    if (change > 0) fall = std::abs(trip_.bend()) / (change * change);
    if (change > kClear / 2 && (moves > 0 || change < kMargin * kClear)) return fall;
    t *= kClear / std::max(change, 1 / kMargin);
  }
  // With no F to judge them by, jumps that no longer move can dwarf may be kinks.
  return fall && !claim.value && claim.noise > 0 ? HUGE_VAL : fall;
}

/// Makes u conjugate to the secants. If u's change of the gradient is given, that follows it.
void ValleyProbe::conjugate(Vec u, Vec change) {
  const bool measured = change != Vec::none;
  for (const Secant& old : std::span(secants_).first(found_)) {
    const double share =
        (measured ? vectors_.dot(change, old.move) : vectors_.dot(u, old.change)) / old.bend;
    vectors_.combine(u, {{1, u}, {-share, old.move}});
    if (measured) vectors_.combine(change, {{1, change}, {-share, old.change}});
  }
}

/// Keeps `along_` to the face of r that the model's proximal step of size t would stay on. The step
/// itself will not do, since it loses the small entries. An entry is free if it follows a nudge
/// either way.
void ValleyProbe::keep_on_face(const Reading& at, double t) {
  for (const double nudge : {-kNearRounding, kNearRounding}) {
    vectors_.combine(
        trip_.point,
        {{1 + nudge * oracle_.epsilon(), at.x}, {-t, slope_}, {-t, at.g, at.residual}});
    trip_.prox(t);
    vectors_.combine(trip_.move, {{1, trip_.point, at.x}});
    vectors_.keep_where(along_, along_, trip_.move, Vec::none);
  }
}

/// Sets the next conjugate direction. Returns false if the secants already span the face.
bool ValleyProbe::turn(const Reading& at, double reach) {
  const double t = reach / vectors_.norm(slope_);
  if (!std::isnormal(t)) return false;
  vectors_.combine(along_, {{-t, slope_}});
  if (oracle_.has_prox()) keep_on_face(at, t);
  vectors_.copy(spare_, along_);
  conjugate(along_, Vec::none);
  for (const Secant& old : std::span(secants_).first(found_))
    vectors_.combine(spare_, {{1, spare_}, {1, old.move}});
  return static_cast<double>(found_) < vectors_.count(spare_);
}

/// Sets the point for a move of this length. Returns whether a bound stops any entry.
bool ValleyProbe::blocked(const Reading& at, double length) {
  const double t = length / vectors_.norm(along_);
  vectors_.combine(trip_.point, {{1, at.x}, {t, along_}});
  if (!oracle_.has_prox()) return false;
  vectors_.copy(spare_, trip_.point);
  trip_.project(at);
  vectors_.combine(spare_, {{kDecisive / t, spare_, trip_.point}});
  vectors_.keep_where(spare_, along_, spare_, along_);
  return vectors_.largest(spare_) > 0;
}

/// Aims uphill if only that way is free, since the curvature is the same. If neither is, it returns
/// false, and the point is where the bounds lead.
bool ValleyProbe::aim(const Reading& at, double length) {
  return !blocked(at, length) || !blocked(at, -length) || !blocked(at, length);
}

/// After a move of this length, F must be far lower. Or else the slope must still be steep, and
/// have changed smoothly, as it does not along a null vector.
bool ValleyProbe::confirms_fall(const Reading& at, double length, const Sought& sought) {
  aim(at, length);
  if (sought.value && trip_.value_of({trip_.point}) < *sought.value - kMargin * sought.fall)
    return true;
  trip_.measure(at);
  const double bend = trip_.bend();
  return bend < std::abs(vectors_.dot(at.residual, trip_.move)) / 2 &&
         std::ranges::all_of(kOddShares, [&](double share) {
           trip_.deviate(spare_, at, share);
           return std::abs(vectors_.dot(spare_, trip_.move)) < bend / 3;
         });
}

/// Conjugate directions on the local quadratic model, each measured by a move whose bend is near
/// `wanted`.
Finding ValleyProbe::search(const Reading& at, const Sought& sought, double wanted, double reach) {
  const std::size_t most = vectors_.facts().size < kernels::kLongVector ? secants_.size() : 2;
  const Vec move = trip_.move;
  const Vec change = trip_.change;
  found_ = 0;
  promised_ = 0;
  Finding end = Finding::cleared;
  vectors_.copy(slope_, at.residual);
  if (!turn(at, reach)) return Finding::cleared;
  for (int moves = 0; moves < kMostMoves && found_ < most; ++moves) {
    if (!std::isnormal(reach / vectors_.norm(along_))) return end;
    if (!aim(at, reach)) {
      // Follow the bounds. The secant is a true one, but the search can no longer cover the face.
      end = Finding::open;
      vectors_.combine(along_, {{1, trip_.point, at.x}});
      reach = vectors_.norm(along_);
      if (reach == 0) break;
    }
    trip_.measure(at);
    const double whole = trip_.bend();
    const bool sized = whole > wanted / kMargin && whole < kMargin * kClear * wanted;
    if (sized) {
      // The direction keeps the entries that were too small to change x.
      const double t = std::copysign(reach / vectors_.norm(along_), vectors_.dot(along_, move));
      vectors_.combine(along_, {{t, along_}, {-1, move}});
      conjugate(move, change);
      const double sign = std::copysign(1.0, -vectors_.dot(slope_, move));
      vectors_.combine(along_, {{sign, along_}, {sign, move}});
      reach = vectors_.norm(along_);
    }
    const double bend = trip_.bend();
    if (!sized || !(bend > whole / kClear)) {
      reach *= std::sqrt(wanted / std::max(std::abs(bend), std::sqrt(oracle_.epsilon()) * wanted));
      continue;
    }
    Secant& secant = secants_[found_++];
    if (secant.move == Vec::none) secant = {vectors_.make(), vectors_.make()};
    vectors_.copy(secant.move, move);
    vectors_.copy(secant.change, change);
    secant.bend = bend;
    const double share = -vectors_.dot(slope_, move) / bend;
    const double way = std::abs(share) * reach;
    if (way > sought.length) {
      promised_ += share * share * bend;
      // A tenth of the way may leave the model, as it does across a kink, so try a short move too.
      if (share * share * bend > sought.fall &&
          (confirms_fall(at, way / kMargin, sought) ||
           confirms_fall(at, std::min(way / kClear, reach), sought)))
        return Finding::refuted;
    }
    vectors_.combine(slope_, {{1, slope_}, {share, secant.change}});
    if (!turn(at, reach)) return end;
  }
  return Finding::open;
}

/// How far F rises when each entry of x is rounded. It is large where x is far along a valley, and
/// its terms cancel.
double ValleyProbe::rise_by_rounding(const Reading& at, double precision) {
  vectors_.randomize(spare_);
  vectors_.scale(spare_, spare_, at.x, false);
  vectors_.combine(trip_.point, {{1, at.x}, {kClear * precision, spare_}});
  trip_.project(at);
  trip_.measure(at);
  return trip_.bend() / kDecisive;
}

Finding ValleyProbe::examine(const Reading& at, const Claim& claim) {
  const std::optional<double> noise = steep_fall(at, claim);
  if (!noise) return Finding::open;
  const double visible = claim.visible();
  const double least = claim.tolerance() * std::abs(claim.value.value_or(0));
  // A random gradient jumps as rounding does, and so does a kink, but by far more.
  if (*noise > std::max(least, kClear * claim.negligible)) return Finding::refuted;
  // A fall that shows in F counts at any length.
  const Sought sought{claim.value, std::max(kClear * *noise, least),
                      visible > *noise ? 0 : claim.length};
  const double wanted = std::max({kDecisive * *noise, kClear * claim.negligible, visible});
  const Finding found = search(at, sought, wanted, vectors_.norm(trip_.move));
  if (found != Finding::open) return found;
  // A search that was cut short refutes the point if anything hints at a valley.
  const double slight = std::max(visible / kDecisive, claim.negligible);
  const bool suspect = promised_ > slight || rise_by_rounding(at, claim.precision) > slight;
  return suspect ? Finding::refuted : Finding::open;
}

}  // namespace longsteps
