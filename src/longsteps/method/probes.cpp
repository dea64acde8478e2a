#include "longsteps/method/probes.hpp"

#include <algorithm>
#include <cmath>

namespace longsteps {
namespace {

constexpr std::size_t kMostHalvings = 40;
/// The share of its scatter that rounding keeps across the shortest bracket, even if it is spread
/// over a million entries.
constexpr double kLeastJump = 1e-3;
constexpr int kMostScales = 8;

}  // namespace

void Probes::prox(double t) {
  if (oracle_.has_prox()) vectors_.prox(point_, point_, t, Vec::none);
}

/// Moves to prox_t(x - t along), and measures that.
double Probes::go(const Reading& at, Vec along, double t) {
  vectors_.combine(point_, {{1, at.x}, {-t, along}});
  prox(t);
  return measure_move(at);
}

/// Sets the move to the point and the change of the gradient, and returns the length of the move.
double Probes::measure_move(const Reading& at) {
  vectors_.combine(move_, {{1, point_, at.x}});
  const double moved = vectors_.norm(move_);
  if (moved > 0) oracle_.gradient(change_, point_);
  vectors_.combine(change_, {{1, moved > 0 ? change_ : at.g, at.g}});
  return moved;
}

/// How far the gradient, at this share of the move, is from the straight line between its ends.
void Probes::deviate(Vec out, const Reading& at, double share) {
  vectors_.combine(point_, {{1, at.x}, {share, move_}});
  oracle_.gradient(out, point_);
  vectors_.combine(out, {{1, out, at.g}, {-share, change_}});
}

std::optional<Rounding> Probes::rounding_explains(const Reading& at, double level, double margin) {
  if (at.prox_step > 0) {
    const double of_prox = oracle_.rounding_through_prox(at.x, std::min(at.prox_step, at.step));
    if (level <= margin * of_prox) return Rounding{of_prox};
  }
  if (auto found = rounding_along(at, at.g, level, margin)) return found;
  // One line can miss the rounding, above all in few dimensions, so try the one to the origin too.
  vectors_.combine(direction_,
                   {{std::max(vectors_.norm(at.g), level) / vectors_.norm(at.x), at.x}});
  return rounding_along(at, direction_, level, margin);
}

std::optional<Rounding> Probes::rounding_along(const Reading& at, Vec along, double level,
                                               double margin) {
  const double size = vectors_.norm(at.x);
  const double speed = vectors_.norm(along);
  // Lengthen the move until the gradient changes clearly. Far from x, the rounding is another one.
  const double farthest = std::max(size, 1e6 * at.step * speed);
  const double clear = 0.7 * level;
  double t = 1.37 * std::max(1e-9 * at.step * std::min(1.0, level / speed),
                             16 * oracle_.epsilon() * size / speed);
  double moved = 0;
  for (;; t *= std::clamp(2 * clear / vectors_.norm(change_), 4.0, 1000.0)) {
    if (!std::isnormal(t) || t * speed > 1000 * farthest) return std::nullopt;
    moved = go(at, along, t);
    if (!(vectors_.norm(change_) < clear)) break;
  }
  if (!(moved <= 4 * farthest)) return std::nullopt;
  double scatter = 0;
  for (const double share : {0.37, 0.71}) {
    deviate(spare_[0], at, share);
    scatter = std::max(scatter, vectors_.norm(spare_[0]));
  }
  if (!std::isfinite(scatter) || !(level <= margin * scatter) || !jumps(at, scatter, moved))
    return std::nullopt;
  // A kink is a jump too, but beyond it the gradient stands still.
  vectors_.copy(spare_[0], change_);
  if (go(at, along, 1000 * t) > 2 * moved && vectors_.distance(change_, spare_[0]) < scatter / 4)
    return std::nullopt;
  return Rounding{scatter, moved};
}

/// Rounding is a jump, and curvature is not. So halve the move again and again, and follow the half
/// over which the gradient changes more. What counts is how far it strays from a straight line.
bool Probes::jumps(const Reading& at, double scatter, double moved) {
  auto [low, middle, high] = spare_;
  for (const Vec end : {low, high}) vectors_.combine(end, {{0, at.x}});
  const double resolution = 8 * oracle_.epsilon() * vectors_.norm(at.x);
  double from = 0;
  double width = 1;
  std::array<double, kMostHalvings> jump{};
  for (std::size_t i = 0; i < jump.size() && width * moved > resolution; ++i) {
    width /= 2;
    deviate(middle, at, from + width);
    const auto change = [&](Vec start, Vec end) {
      vectors_.combine(point_, {{1, end, start}, {width, change_}});
      return vectors_.norm(point_);
    };
    const bool first = change(low, middle) >= change(middle, high);
    std::swap(middle, first ? high : low);
    if (!first) from += width;
    jump[i] = std::max(vectors_.distance(high, low), vectors_.distance(middle, first ? high : low));
    // Six halvings leave a 64th of a bend, and at least an eighth of many small jumps.
    if ((i > 2 && !(jump[i] >= kLeastJump * scatter)) || (i >= 6 && jump[i] < jump[i - 6] / 32))
      return false;
  }
  return true;
}

/// After `go` along the direction: by convexity, F(x) - F(point) is at least this.
double Probes::proved_fall(const Reading& at, double t, double moved) {
  vectors_.combine(spare_[1], {{1, change_}, {1, at.g, direction_}});
  return moved * (moved / t) - vectors_.dot(spare_[1], move_);
}

bool Probes::falls_along_entries(const Reading& at, double length) {
  const Vec rest = spare_[0];
  vectors_.copy(rest, at.residual);
  double slope = vectors_.norm(rest);
  for (int scale = 0; scale < kMostScales; ++scale) {
    const double t = length / slope;
    if (!std::isnormal(t)) return false;
    vectors_.combine(direction_, {{1, rest}, {1, at.g, at.residual}});
    const double moved = go(at, direction_, t);
    if (moved > length / 2 && proved_fall(at, t, moved) > 0) return !gains_nothing(at, t, slope);
    // An entry whose slope changed less than the others' is flatter, as with a tiny column of data
    // or beside a huge penalty. Its slope is lost in the norm, so follow such entries alone.
    vectors_.keep_where(change_, change_, rest, Vec::none);
    vectors_.combine(change_, {{std::min(1.0, 2 * slope / vectors_.norm(change_)), change_}});
    vectors_.keep_where(rest, rest, rest, change_);
    if (!(vectors_.norm(rest) < slope)) return false;
    slope = vectors_.norm(rest);
  }
  return false;
}

/// Two kinds of slope lead to no better minimiser: one that is level, as where outliers balance,
/// and one that fades, as where a category separates the classes. Either must be too small to show
/// in F.
bool Probes::gains_nothing(const Reading& at, double t, double slope) {
  const double visible = visible_in(value_of(at));
  bool level = vectors_.dot(change_, move_) == 0;
  for (; t * slope * slope <= visible; t *= 30) {
    const double moved = go(at, direction_, t);
    const double left = proved_fall(at, t, moved) / (moved * slope);
    if (left > 0.5) {
      // A move that is lost in rounding looks level too, but only while it is short.
      level = level && vectors_.dot(change_, move_) == 0;
      continue;
    }
    if (level) return true;
    const double further = go(at, direction_, 30 * t);
    return std::abs(proved_fall(at, 30 * t, further)) < 0.01 * further * slope;
  }
  return false;
}

bool Probes::origin_is_stationary(double step) {
  vectors_.combine(point_, {{0, oracle_.first().x}});
  prox(step);
  if (vectors_.norm(point_) != 0) return false;
  oracle_.gradient(change_, point_);
  vectors_.combine(point_, {{-step, change_}});
  prox(step);
  return vectors_.norm(point_) == 0;
}

}  // namespace longsteps
