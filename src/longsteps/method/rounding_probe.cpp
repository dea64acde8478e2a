#include "longsteps/method/rounding_probe.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace longsteps {

std::optional<Rounding> RoundingProbe::explains(const Reading& at, double level, double margin) {
  if (at.prox_step > 0) {
    const double of_prox = oracle_.rounding_through_prox(at.x, std::min(at.prox_step, at.step));
    if (level <= margin * of_prox) return Rounding{of_prox};
  }
  shortest_ = HUGE_VAL;
  if (auto found = rounding_along(at, at.g, level, margin)) return found;
  // One line can miss the rounding, above all in few dimensions, so try the one to the origin too.
  vectors_.combine(direction_,
                   {{std::max(vectors_.norm(at.g), level) / vectors_.norm(at.x), at.x}});
  return rounding_along(at, direction_, level, margin);
}

/// The shortest move this way that is clear of the rounding of x. Large entries that it hardly
/// moves do not count, since their rounding may be a long way in the units of the others.
double RoundingProbe::resolution(const Reading& at, Vec along) {
  const Vec weighted = trip_.spare[0];
  vectors_.combine(weighted, {{1 / vectors_.largest(along), along}});
  vectors_.scale(weighted, weighted, at.x, false);
  return kMargin * oracle_.epsilon() * vectors_.norm(weighted);
}

std::optional<Rounding> RoundingProbe::rounding_along(const Reading& at, Vec along, double level,
                                                      double margin) {
  const double size = vectors_.norm(at.x);
  const double speed = vectors_.norm(along);
  // Lengthen the move until the gradient changes clearly. Far from x, the rounding is another one.
  const double farthest = std::max(size, at.step * speed / kAccuracy);
  double t =
      (1 + kOddShares[0]) * std::max(kAccuracy / kDecisive * at.step * std::min(1.0, level / speed),
                                     resolution(at, along) / speed);
  double moved = 0;
  double change = 0;
  for (bool overshot = true;;) {
    if (!std::isnormal(t) || t * speed > kMargin * kClear * farthest) return std::nullopt;
    moved = trip_.go(at, along, t);
    change = vectors_.norm(trip_.change);
    // The first move may suit only the flat entries, and then the others would excuse any error.
    overshot = overshot && !(change < kMargin * kClear * level);
    if (!overshot && !(change < level / 2)) break;
    t *= overshot ? std::fmax(level / change, oracle_.epsilon())
                  : std::clamp(2 * level / change, 4.0, kMargin * kClear);
  }
  const double grain = moved * std::min(1.0, level / change);
  shortest_ = std::min(shortest_, grain);
  if (!(moved <= kMargin * farthest)) return std::nullopt;
  double scatter = 0;
  for (const double share : kOddShares) {
    trip_.deviate(trip_.spare[0], at, share);
    scatter = std::max(scatter, vectors_.norm(trip_.spare[0]));
  }
  if (!std::isfinite(scatter) || !(level <= margin * scatter) || !jumps(at, moved))
    return std::nullopt;
  const bool looks_double = grain == shortest_ && grain < kDecisive * oracle_.epsilon() * size;
  const double within = kDecisive * moved > size ? farthest : looks_double ? FLT_EPSILON * size : 0;
  const double level_for = stays_level(at, std::max(level, change), within);
  return Rounding{scatter, moved, std::max(shortest_, level_for)};
}

/// A run can converge on a jump of float32, or on any beside a minimiser of 0. The shortest move
/// then crosses it. This lengthens the last move until the gradient outgrows that jump, and returns
/// the length before.
double RoundingProbe::stays_level(const Reading& at, double jump, double within) {
  for (double length = 0; length < within;) {
    vectors_.combine(trip_.point, {{1, at.x}, {kClear, trip_.move}});
    const double longer = trip_.measure_in_domain(at);
    if (vectors_.norm(trip_.change) > kMargin * jump) return length;
    if (!(longer > kMargin * length)) break;
    length = longer;
  }
  return 0;
}

/// Rounding is a jump, and curvature is not. So halve the move again and again, and follow the half
/// over which the gradient changes more. What counts is how far it strays from a straight line.
bool RoundingProbe::jumps(const Reading& at, double moved) {
  const double finest = resolution(at, trip_.move);
  auto [low, middle, high] = trip_.spare;
  for (const Vec end : {low, high}) vectors_.combine(end, {{0, at.x}});
  double from = 0;
  double width = 1;
  bool straight = false;
  std::array<double, kMostMoves> jump{};
  for (std::size_t i = 0; i < jump.size() && width * moved > finest; ++i) {
    width /= 2;
    trip_.deviate(middle, at, from + width);
    const auto change = [&](Vec start, Vec end) {
      vectors_.combine(trip_.point, {{1, end, start}, {width, trip_.change}});
      return vectors_.norm(trip_.point);
    };
    const bool first = change(low, middle) >= change(middle, high);
    std::swap(middle, first ? high : low);
    if (!first) from += width;
    jump[i] = std::max(vectors_.distance(high, low), vectors_.distance(middle, first ? high : low));
    // Six halvings leave a 64th of a bend, and at least an eighth of many small jumps. Before that,
    // an even number of equal jumps can look straight.
    straight = !(jump[i] > 0);
    if (i >= 6 && (straight || jump[i] < jump[i - 6] / kNearRounding)) return false;
    // A bend that is finer still would be a kink, which the other probes refuse.
    if (i >= 9 && width * moved < kAccuracy / kDecisive * vectors_.norm(at.x)) break;
  }
  return !straight;
}

}  // namespace longsteps
