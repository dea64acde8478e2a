#include "longsteps/method/valley_probe.hpp"

#include <algorithm>

namespace longsteps {
namespace {

/// A bend is not measured if its rounding is this share of it.
constexpr double kRough = 1.0 / 3;

/// A factor for the next move. An exponential's overshoot says little, and its overflow nothing.
double limited(double factor, double least, double most) {
  return std::min(std::fmax(factor, least), most);
}

}  // namespace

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
    if (std::isnormal(change)) {
      fall = std::abs(trip_.bend()) / (change * change);
      if (change > kClear / 2 && (moves > 0 || change < kMargin * kClear)) return fall;
    }
    t *= limited(kClear / change, claim.precision, kMargin * kClear);
  }
  // With no F to judge them by, jumps that no longer move can dwarf may be kinks, of any fall.
  return fall && !claim.value && claim.noise > 0 ? HUGE_VAL : fall;
}

/// Sets the next conjugate direction. Returns how many the secants still lack to span the face.
double ValleyProbe::turn(const Reading& at, double reach) {
  if (!std::isnormal(reach / vectors_.norm(slope_))) return 0;
  face_.descend(along_, at, slope_, reach);
  vectors_.copy(spare_, along_);
  secants_.conjugate(along_);
  for (const Secant& old : secants_.kept()) vectors_.combine(spare_, {{1, spare_}, {1, old.move}});
  return vectors_.count(spare_) - static_cast<double>(secants_.kept().size());
}

/// How far the gradient strays from a straight line over the last move. That is taken along `move`,
/// as a share of this bend.
double ValleyProbe::roughness(const Reading& at, Vec move, double bend) {
  double most = 0;
  for (const double share : kOddShares) {
    trip_.deviate(spare_, at, share);
    const double found = std::abs(vectors_.dot(spare_, move)) / bend;
    if (!(bend > 0 && found < kRough)) return HUGE_VAL;
    most = std::max(most, found);
  }
  return most;
}

/// A direction that is far flatter than those before it is a narrow valley if its curvature is
/// smooth. If that is only rounding, it is a null vector.
bool ValleyProbe::curvature_is_lost(Search& search, const Secant& secant, bool sized) {
  if (!sized && (search.narrow || secant.bend <= kClear * search.noise)) return false;
  const double narrowness = secants_.narrowness(spare_);
  if (!(narrowness > std::max(kDecisive, 1 / std::sqrt(search.claim.precision)))) return false;
  const double rough = roughness(search.at, secant.move, secant.bend);
  const bool smooth = rough < 1 / kNearRounding;
  search.narrow = search.narrow || smooth;
  // Along a null vector the model would go far. A rough secant that keeps it near x is a true one.
  const double share = std::abs(vectors_.dot(slope_, secant.move) / secant.bend);
  const bool near = share * vectors_.norm(secant.move) < size_of_x(search) / (kMargin * kClear);
  if (smooth && near && narrowness * search.claim.precision > 1 / kMargin) search.extreme = true;
  if (sized && (rough > kRough || !near)) search.roughest = std::max(search.roughest, rough);
  return sized && rough > kRough;
}

/// A move that is not kept still shows a slope, which bounds may keep the search from following.
void ValleyProbe::note_slope(Search& search, const Secant& secant) {
  const Reading& at = search.at;
  // The move may have left the face, where only the slope of f is known to be true.
  vectors_.combine(spare_, {{1, slope_}, {1, at.g, at.residual}});
  const double slope = std::abs(vectors_.dot(slope_, secant.move));
  const double share = slope / std::max(std::abs(secant.bend), search.noise);
  search.unmeasured =
      search.unmeasured ||
      (share * slope > std::max(search.fall, search.slight) &&
       share * vectors_.norm(secant.move) > search.length &&
       !rounding_.explains(at, search.claim,
                           std::min(slope, std::abs(vectors_.dot(spare_, secant.move))),
                           secant.move));
}

/// After a move of this length, F must be far lower. Or else the slope must still be steep, and
/// have changed smoothly, as it does not along a null vector.
bool ValleyProbe::confirms_fall(const Search& search, double length) {
  const Reading& at = search.at;
  face_.aim(step_, at, length);
  const std::optional<double> before = search.claim.value;
  if (before && trip_.value_of({trip_.point}).value_or(HUGE_VAL) <
                    *before - std::max(kMargin * search.fall, search.claim.clear_fall() / kMargin))
    return true;
  trip_.measure(at);
  return trip_.bend() < std::abs(vectors_.dot(at.residual, trip_.move)) / 2 &&
         roughness(at, trip_.move, trip_.bend()) < kRough;
}

/// Beside a minimiser of 0 any way is long. So this is at least a hundredth of the size at which
/// the rounding of x would make the gradient's.
double ValleyProbe::size_of_x(const Search& search) const {
  const Claim& claim = search.claim;
  const double of_noise =
      secants_.met() > 0 ? claim.noise / secants_.steepest() / claim.precision : 0;
  return std::max(vectors_.norm(search.at.x), of_noise / kClear);
}

/// Takes the model to its least point along a secant. Returns whether F truly falls on the way
/// there from x. That whole step is judged, since a valley's slope can be spread over many secants.
bool ValleyProbe::leads_down(Search& search, const Secant& secant, double reach) {
  const double slope = vectors_.dot(slope_, secant.move);
  const double share = -slope / secant.bend;
  vectors_.combine(slope_, {{1, slope_}, {share, secant.change}});
  search.least_slope = std::min(search.least_slope, vectors_.norm(slope_) / search.at.stationarity);
  const bool begins = search.step_fall == 0;
  vectors_.combine(step_,
                   {{begins ? 0.0 : 1.0, begins ? along_ : step_}, {std::abs(share), along_}});
  const double fall = search.step_fall -= share * slope;
  const double way = vectors_.norm(step_);
  const bool far = way > size_of_x(search) / kNearRounding;
  search.far = far && secants_.range() > kDecisive;
  if (search.far && !search.narrow)
    search.roughest = std::max(search.roughest, roughness(search.at, secant.move, secant.bend));
  const bool counts =
      search.far || (far && search.narrow) || fall > std::min(search.slight, search.fall);
  if (!(counts && way > search.length)) return false;
  // Rounding gives a fall that counts only far along a null vector.
  const bool sloped = !far || !rounding_.explains(search.at, search.claim, fall, step_);
  if (sloped && far && search.narrow) return true;
  if (sloped) search.promised = std::max(search.promised, search.far ? HUGE_VAL : fall);
  if (fall <= search.fall || !(sloped || search.narrow)) return false;
  if (search.far && is_truly_curved(search)) return true;
  search.step_fall = 0;
  // A tenth of the way may leave the model, as it does across a kink, so try a short move too.
  return confirms_fall(search, way / kMargin) ||
         confirms_fall(search, std::min(way / kClear, reach));
}

/// Whether a valley may lie beyond the directions that were measured. Curvatures that are far apart
/// suggest others that are flatter still, so the model's slope must be too small to move x far
/// along one of those. And what the run did not resolve of the slope, the search must. Past a null
/// vector there is only rounding to follow.
bool ValleyProbe::is_unfinished(const Search& search) const {
  if (search.met_null_vector()) return false;
  if (!search.claim.earned && search.least_slope > 1 / kDecisive && !secants_.full()) return true;
  const double range = secants_.range();
  const double flatter = std::min(
      range * range, secants_.full() ? kMargin / kAccuracy : kClear / search.claim.precision);
  return flatter * vectors_.norm(slope_) / secants_.flattest() > size_of_x(search);
}

/// Moves that add no secants have met either rounding or bounds, and bounds may hide a valley.
bool ValleyProbe::goes_on(Search& search, std::uint64_t moves) const {
  if (search.met_null_vector() && !search.hints_at_valley()) return false;
  if (moves < kMostMoves && !secants_.enough()) return true;
  if (!is_unfinished(search)) return false;
  const bool stuck = moves >= kMostMoves + 3 * secants_.met();
  if (stuck && !oracle_.has_prox()) return false;
  search.gave_up = stuck || moves >= search.claim.most_moves || must_stop_();
  return !search.gave_up;
}

/// Only a search of the whole face can clear a narrow problem, and the slope along a null vector
/// leads it astray. Returns the first reach.
double ValleyProbe::restart_without(Search& search, Vec null_vector) {
  const double length = vectors_.norm(null_vector);
  const double share = vectors_.dot(search.at.residual, null_vector) / length / length;
  vectors_.combine(slope_, {{1, search.at.residual}, {-share, null_vector}});
  const double reach = vectors_.norm(secants_.kept().front().move);
  secants_.clear();
  search.step_fall = 0;
  search.restarted = true;
  return reach;
}

/// Conjugate directions on the local quadratic model, each measured by a move of the wanted bend.
Finding ValleyProbe::explore(Search& search, double reach) {
  const Reading& at = search.at;
  double wanted = search.wanted;
  Finding end = Finding::cleared;
  secants_.clear();
  vectors_.copy(slope_, at.residual);
  double lacking = turn(at, reach);
  for (std::uint64_t moves = 0; lacking > 0 && goes_on(search, moves); ++moves) {
    if (!std::isnormal(reach / vectors_.norm(along_))) return end;
    const bool free = face_.aim(along_, at, reach);
    if (!free && reach > size_of_x(search) / kMargin &&
        wanted > kClear * kDecisive * search.noise) {
      // A shorter move measures less well, but may stay on the face.
      wanted /= kClear;
      reach /= kMargin;
      continue;
    }
    if (!free) {
      // Follow the bounds. The secant is a true one, but the search can no longer cover the face.
      end = Finding::open;
      vectors_.combine(along_, {{1, trip_.point, at.x}});
      reach = vectors_.norm(along_);
      if (reach == 0) break;
    }
    trip_.measure(at);
    const double whole = trip_.bend();
    const Secant& secant = secants_.propose(trip_.move, trip_.change);
    const bool sized = whole > wanted / kMargin && whole < kMargin * kClear * wanted;
    const bool is_new = whole > 0 && secant.bend > whole / kClear;
    const bool negative = whole < -wanted / kMargin;
    if (negative || (is_new && curvature_is_lost(search, secant, sized))) {
      // Nothing flatter can be measured. A negative bend shows that the flat ones were rounding,
      // unless bounds have made it too short.
      const bool cramped = wanted < search.wanted;
      if (negative && !cramped) {
        search.narrow = false;
        search.promised = 0;
      }
      search.far = search.far && std::isinf(search.promised);
      note_slope(search, secant);
      if (lacking == 1 && !search.unmeasured) return cramped ? Finding::open : end;
      if (search.unmeasured || !search.narrow || search.restarted) break;
      reach = restart_without(search, secant.move);
      moves = 0;
      lacking = turn(at, reach);
      continue;
    }
    if (sized) {
      // The direction keeps the entries that were too small to change x.
      const double t = reach / vectors_.norm(along_);
      vectors_.combine(
          along_, {{std::copysign(t, vectors_.dot(along_, trip_.move)), along_}, {-1, trip_.move}});
      const double sign = std::copysign(1.0, -vectors_.dot(slope_, secant.move));
      vectors_.combine(along_, {{sign, along_}, {sign, secant.move}});
      reach = vectors_.norm(along_);
    }
    if (!sized || !is_new) {
      note_slope(search, secant);
      const double bend = std::abs(sized ? secant.bend : whole);
      const double epsilon = oracle_.epsilon();
      reach *= std::sqrt(limited(wanted / bend, epsilon, 1 / std::sqrt(epsilon)));
      continue;
    }
    secants_.keep_proposed();
    search.unmeasured = false;
    if (leads_down(search, secant, reach)) return Finding::refuted;
    lacking = turn(at, reach);
    secants_.make_room();
  }
  return lacking > 0 ? Finding::open : end;
}

/// Whether the model's step meets a curvature that is no rounding. The secants may have been too
/// long to show that, as where a Huber loss turns straight, or kept too short by bounds.
bool ValleyProbe::is_truly_curved(const Search& search) {
  const double way = vectors_.norm(step_);
  const double size = size_of_x(search);
  // A trace of a steep direction gives a null vector a curvature that is smooth, but not narrow.
  const bool beyond = secants_.range() * search.claim.precision > kMargin;
  if (beyond && !search.narrow) return false;
  // Rounding can look fairly smooth too, but then it leads further than the size of x.
  if (search.roughest < 1 / (kMargin * kNearRounding)) return way < kClear * size;
  if (way > (search.narrow ? kMargin : 1) * size) return false;
  if ((search.narrow && !search.met_null_vector()) || (beyond && search.extreme)) return true;
  const auto is_borne_out = [&](double length) {
    face_.aim(step_, search.at, length);
    const double share = trip_.measure(search.at) / way;
    const double bend = trip_.bend();
    return std::abs(bend - share * share * search.step_fall) < kRough * bend &&
           roughness(search.at, trip_.move, bend) < kRough / 2;
  };
  return search.step_fall > kClear * search.noise &&
         (is_borne_out(kRough * std::min(way, size)) || (oracle_.has_prox() && is_borne_out(size)));
}

/// How far F rises when each entry of x is rounded. It is large where x is far along a valley, and
/// its terms cancel.
double ValleyProbe::rise_by_rounding(const Reading& at, double precision) {
  trip_.shake(at, kClear * precision);
  return trip_.bend() / kDecisive;
}

Finding ValleyProbe::examine(const Reading& at, const Claim& claim) {
  const std::optional<double> noise = steep_fall(at, claim);
  if (!noise) return Finding::open;
  const double visible = claim.visible();
  const double least = claim.tolerance() * claim.scale;
  // A random gradient jumps as rounding does, and so does a kink, but by far more.
  if (*noise > std::max(least, kClear * claim.negligible)) return Finding::refuted;
  rounding_.begin();
  Search search{.at = at,
                .claim = claim,
                .noise = *noise,
                .slight = std::max(visible / kDecisive, claim.negligible),
                .fall = std::max(kClear * *noise, least),
                .length = visible > *noise ? 0 : claim.length,  // A fall that shows in F counts.
                .wanted = std::max({kDecisive * *noise, claim.negligible, visible})};
  const Finding found = explore(search, vectors_.norm(trip_.move));
  // Where rounding alone could move x far along a true curvature, x is not determined.
  if (search.far && (std::isinf(search.promised) || is_truly_curved(search)))
    return Finding::refuted;
  if (found != Finding::open) return found;
  // A search that was cut short refutes the point if anything hints at a valley.
  const bool suspect = search.gave_up || search.hints_at_valley() ||
                       rise_by_rounding(at, claim.precision) > search.slight;
  return suspect ? Finding::refuted : Finding::open;
}

}  // namespace longsteps
