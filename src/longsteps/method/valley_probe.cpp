// A column such as a timestamp, whose mean is far larger than its spread, makes a narrow valley.
// The slope along it can be below the rounding of every entry of the gradient. But that rounding
// lies along the steep directions, and a direction that is conjugate to those does not feel it.

#include <algorithm>

#include "longsteps/method/probes.hpp"

namespace longsteps {
namespace {

constexpr int kMostMoves = 24;
constexpr double kClear = 100;  // A change of the gradient, in units of the stationarity.
/// A fall of F that needs no other evidence, in units of the least that counts.
constexpr double kFar = 10;

}  // namespace

/// As `go`, for a move of about this length against `along`. The prox must hold the entries that it
/// holds at x. If `along` is a move that it has already `filtered`, it only projects, since a
/// longer step's rounding would turn the move.
double Probes::go_by(const Reading& at, Vec along, double length, bool filtered) {
  if (filtered) {
    vectors_.combine(point_, {{1, at.x}, {-length / vectors_.norm(along), along}});
    prox(1e-20 * at.step);
    return measure_move(at);
  }
  const double size = kClear * at.stationarity;
  vectors_.combine(direction_, {{size / vectors_.norm(along), along}, {1, at.g, at.residual}});
  return go(at, direction_, length / size);
}

/// Moves downhill until the gradient changes clearly, and returns the fall that the stationarity
/// promises in that steep direction. Rounding promises about as much in any other.
std::optional<double> Probes::steep_fall(const Reading& at) {
  double reach = kClear * at.stationarity * at.step;
  for (int moves = 0; moves < kMostMoves / 3 && std::isnormal(reach); ++moves) {
    go_by(at, at.residual, reach, false);
    const double change = vectors_.norm(change_) / at.stationarity;
    if (change > kClear / 2 && (moves > 0 || change < 10 * kClear))
      return std::abs(vectors_.dot(change_, move_)) / (change * change);
    reach *= kClear / std::max(change, 0.1);
  }
  return std::nullopt;
}

/// Makes u conjugate to the secants. If u's change of the gradient is given, that follows it.
void Probes::conjugate(std::span<const Secant> secants, Vec u, Vec change) {
  const bool measured = change != Vec::none;
  for (const Secant& old : secants) {
    const double share =
        (measured ? vectors_.dot(change, old.move) : vectors_.dot(u, old.change)) / old.bend;
    vectors_.combine(u, {{1, u}, {-share, old.move}});
    if (measured) vectors_.combine(change, {{1, change}, {-share, old.change}});
  }
}

/// How far below this value F is at the end of the move, or 0 if F is not known.
double Probes::fall_from(double value) const {
  return value != 0 && value_ ? value - value_(point_).value_or(value) : 0;
}

/// After a move of this length, F must be far lower. Or else the slope must still be steep, and
/// have changed smoothly, as it does not along a null vector.
bool Probes::confirms_fall(const Reading& at, Vec along, double length, const Sought& sought) {
  go_by(at, along, length, true);
  const double fall = fall_from(sought.value);
  if (fall > kFar * sought.fall) return true;
  if (oracle_.has_prox() && !(fall > 0)) return false;  // The sums know nothing of how r curves.
  const double bend = vectors_.dot(change_, move_);
  return bend < -vectors_.dot(at.residual, move_) / 2 &&
         std::ranges::all_of(std::array{0.37, 0.71}, [&](double share) {
           deviate(spare_[2], at, share);
           return std::abs(vectors_.dot(spare_[2], move_)) < bend / 3;
         });
}

/// Conjugate directions on the local quadratic model, each measured by a move whose bend is near
/// `wanted`. Returns none if it runs out of moves.
std::optional<bool> Probes::search_valley(const Reading& at, const Sought& sought, double wanted,
                                          double reach) {
  const std::size_t size = vectors_.facts().size;
  const std::size_t most = std::min(size, size < kernels::kLongVector ? secants_.size() : 2);
  const Vec slope = spare_[0];  // Of the model, at its least point along the directions so far.
  const Vec along = spare_[1];
  vectors_.copy(slope, at.residual);
  vectors_.copy(along, slope);
  std::size_t found = 0;
  bool filtered = false;
  for (int moves = 0; found < most && std::isnormal(reach / vectors_.norm(along)); ++moves) {
    if (moves == kMostMoves) return std::nullopt;
    const double moved = go_by(at, along, reach, filtered);
    // Where f is nearly straight no move has the bend that is wanted, but F simply falls.
    if (filtered && moved > sought.length &&
        -vectors_.dot(at.residual, move_) > kFar * sought.fall &&
        fall_from(sought.value) > kFar * sought.fall)
      return true;
    const double whole = vectors_.dot(change_, move_);
    const bool sized = whole > wanted / 10 && whole < 1000 * wanted;
    // The first direction is known to be clear, and a longer step of the prox could stop at a kink.
    if (sized || moves == 0) {
      conjugate(std::span(secants_).first(found), move_, change_);
      vectors_.combine(along, {{std::copysign(1.0, vectors_.dot(slope, move_)), move_}});
      reach = vectors_.norm(move_);
      filtered = true;
    }
    const double bend = vectors_.dot(change_, move_);
    if (!sized || !(bend > whole / 100)) {
      reach *= std::sqrt(wanted / std::max(std::abs(bend), std::sqrt(oracle_.epsilon()) * wanted));
      continue;
    }
    Secant& secant = secants_[found++];
    if (secant.move == Vec::none) secant = {vectors_.make(), vectors_.make()};
    vectors_.copy(secant.move, move_);
    vectors_.copy(secant.change, change_);
    secant.bend = bend;
    const double share = -vectors_.dot(slope, move_) / bend;
    const double way = std::abs(share) * reach;
    // A tenth of the way may leave the model, as it does across a kink, so try a short move too.
    if (share * share * bend > sought.fall && way > sought.length &&
        (confirms_fall(at, along, way / 10, sought) ||
         confirms_fall(at, along, std::min(way / 100, reach), sought)))
      return true;
    vectors_.combine(slope, {{1, slope}, {share, secant.change}});
    vectors_.copy(along, slope);
    conjugate(std::span(secants_).first(found), along, Vec::none);
    filtered = false;
  }
  return false;
}

bool Probes::falls_along_valley(const Reading& at, double length) {
  const double value = value_of(at);
  if (oracle_.has_prox() && value == 0) return false;  // No fall could be confirmed.
  const std::optional<double> noise = steep_fall(at);
  if (!noise) return false;
  // A fall that shows in F counts at any length.
  const double visible = visible_in(value);
  const Sought sought{value, std::max(kClear * *noise, visible), visible > *noise ? 0 : length};
  const double clear = kClear * kClear * *noise;
  const double reach = vectors_.norm(move_);
  if (const auto found = search_valley(at, sought, std::max(clear, visible), reach)) return *found;
  // In float32, a move that shows in F can be long enough to cross a robust loss's kinks.
  return oracle_.epsilon() > 1e-10 && visible > kClear * clear &&
         search_valley(at, sought, visible / kClear, reach).value_or(false);
}

}  // namespace longsteps
