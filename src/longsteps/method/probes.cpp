#include "longsteps/method/probes.hpp"

#include <algorithm>
#include <cmath>

namespace longsteps {
namespace {

constexpr double kClearSignal = 30;     // A change of the gradient that stands clear of the level.
constexpr double kLongestAim = 1e6;     // How far a probe may aim, in sizes of x.
constexpr double kNearlyLinear = 0.03;  // The most scatter, as a share of the change.
constexpr double kInexactProx = 1e-6;  // Of |t s|. Exact ones miss by 3e-9, truncated ones by 2e-2.

}  // namespace

void Probes::prox(double t) {
  if (oracle_.has_prox()) vectors_.prox(point, point, t, Vec::none);
}

/// Sets point = prox_t(x - t along) and move = point - x, and returns the length of the move.
double Probes::go(Vec along, double t) {
  vectors_.combine(point, {{1, x}, {-t, along}});
  prox(t);
  vectors_.combine(move, {{1, point, x}});
  return vectors_.norm(move);
}

/// Leaves in `slope` the gradient at the point, less that at x.
double Probes::change_of_gradient() {
  oracle_.gradient(slope, point);
  vectors_.combine(slope, {{1, slope}, {-1, g}});
  return vectors_.norm(slope);
}

/// After `go` and `change_of_gradient`: by convexity, F(x) - F(point) is at least this.
double Probes::proved_fall(Vec along, double t, double moved) {
  vectors_.combine(sum, {{1, g}, {-1, along}});
  return moved * (moved / t) - vectors_.dot(slope, move) - vectors_.dot(sum, move);
}

/// After those two: the fourth difference of the gradient along the move. For independent errors
/// its variance is 70 times theirs (Moré and Wild, Estimating computational noise, 2011).
double Probes::scatter() {
  vectors_.copy(sum, slope);
  double share = 0;
  for (const double weight : {-4, 6, -4}) {
    vectors_.combine(point, {{1, x}, {share += 0.25, move}});
    change_of_gradient();
    vectors_.combine(sum, {{1, sum}, {weight, slope}});
  }
  return vectors_.norm(sum) / std::sqrt(70.0);
}

GradientNoise Probes::noise(double level, double step) {
  GradientNoise downhill = noise_along(g, level, step);
  const bool negligible = downhill.size > 0 && downhill.size < level / 1e4;
  if (downhill.size >= level / 4 || downhill.fixed_point || negligible) return downhill;
  // One line can miss the rounding, above all in few dimensions, so try the one to the origin too.
  vectors_.combine(direction, {{std::max(vectors_.norm(g), level) / vectors_.norm(x), x}});
  downhill.size = std::max(downhill.size, noise_along(direction, level, step).size);
  return downhill;
}

GradientNoise Probes::noise_along(Vec along, double level, double step) {
  const double size = vectors_.norm(x);
  const double speed = vectors_.norm(along);
  const double reach = size + step * std::max(vectors_.norm(g), level);
  // Lengthen the move until the gradient changes clearly. An odd start avoids exact arithmetic.
  double t = 1.37e-15 * reach / speed;
  double moved = 0;
  double change = 0;
  while (true) {
    if (!std::isnormal(t)) return {};
    moved = go(along, t);
    change = moved > 0 ? change_of_gradient() : 0;
    if (!(change < kClearSignal * level)) break;
    if (t * speed > kLongestAim * reach) return {0, 0, moved <= 1e-15 * t * speed};
    t *= std::clamp(2 * kClearSignal * level / change, 4.0, 1000.0);
  }
  const double of_x = oracle_.epsilon() / 4 * size * (change / moved);  // Even x is rounded.
  const double found = std::max(scatter(), of_x);
  if (!std::isfinite(found)) return {};
  if (found < level / 1000) return {found, moved};
  // Curvature scatters gradients too, but unlike rounding it does not fade over a longer move.
  go(along, 32 * t);
  const double wide_change = change_of_gradient();
  return {scatter() <= kNearlyLinear * wide_change ? found : 0, moved};
}

bool Probes::falls_beyond(double length) {
  double t = length / vectors_.norm(residual);
  if (!std::isnormal(t)) return false;
  double moved = go(g, t);
  if (moved == 0) return false;
  const double explained = change_of_gradient() * moved;
  if (moved > length / 2 && proved_fall(g, t, moved) > 0) return true;

  // An entry whose slope ignored that move is far flatter than the others, as with a tiny column of
  // data. Its slope is lost in the norm, so follow such entries alone.
  vectors_.combine(slope, {{10, slope}});
  vectors_.copy(direction, residual);
  vectors_.keep_where(direction, direction, direction, slope);
  t = length / vectors_.norm(direction);
  vectors_.combine(sum, {{1, g}, {-1, residual}});
  vectors_.combine(direction, {{1, sum}, {1, direction}});
  for (int tries = 0; tries < 12 && std::isnormal(t); ++tries, t *= 100) {
    moved = go(direction, t);
    change_of_gradient();
    const double fall = proved_fall(direction, t, moved);
    if (!(fall > 0)) break;
    if (fall > explained) return true;
  }
  return false;
}

bool Probes::prox_is_exact(double t, double epsilon) {
  vectors_.combine(direction, {{1, g}, {-1, residual}});
  const double allowed =
      kInexactProx * t * vectors_.norm(direction) + 100 * epsilon * vectors_.norm(x);
  return go(direction, t / 2) <= allowed;
}

bool Probes::origin_is_stationary(double step) {
  vectors_.combine(point, {{0, x}});
  prox(step);
  if (vectors_.norm(point) != 0) return false;
  oracle_.gradient(slope, point);
  vectors_.combine(point, {{-step, slope}});
  prox(step);
  return vectors_.norm(point) == 0;
}

}  // namespace longsteps
