#include "longsteps/method/watch.hpp"

#include <utility>

namespace longsteps {

std::optional<Ending> Watch::look(const Reading& now, std::uint64_t steps) {
  std::optional<Ending> refuted =
      std::exchange(has_last_, true) ? compare(last_, now, steps) : std::nullopt;
  vectors_.copy(last_.x, now.x);
  vectors_.copy(last_.g, now.g);
  return refuted;
}

bool Watch::excuses(const Reading& at, double error, double sizes) {
  if (!scale_) scale_ = vectors_.norm(oracle_.first().g);
  // Below 1e-150, the squares that gave the error have underflowed.
  if (!(error > noise_ * (sizes + *scale_) + (1 + L_) * 1e-150 + kNearRounding * measured_))
    return true;
  return measures_as_rounding(at, error);
}

bool Watch::measures_as_rounding(const Reading& at, double error) {
  // A short move may cross only a few roundings, and a sound L must never be blamed.
  std::optional<Rounding> found = probes_.rounding_explains(at, error);
  if (!found) found = probes_.rounding_explains(at, 50 * error, 50 * kNearRounding);
  if (found) measured_ = std::max(measured_, found->size);
  return found.has_value();
}

/// With s and y the changes of the point and of the gradient, a function whose curvature lies
/// between mu and L has |y - (L + mu) s / 2| <= (L - mu) |s| / 2.
std::optional<Ending> Watch::compare(const Reading& first, const Reading& now, std::uint64_t steps,
                                     std::optional<double> kappa) {
  const kernels::SecantSums sums = vectors_.measure_secant(now.x, now.g, first.x, first.g);
  const double mu = kappa ? L_ / *kappa : 0;
  const double moved = std::sqrt(sums.s_s);
  const double radius = (L_ - mu) * moved / 2;
  // The difference of the two sides' squares, less what its own sums may have lost.
  const double surplus = (1 - 1000 * oracle_.epsilon()) * sums.y_y - (L_ + mu) * sums.s_y +
                         (L_ * moved) * (mu * moved);
  const double excess = surplus / (std::sqrt(radius * radius + surplus) + radius);
  if (!(excess > 0) || std::isinf(excess) ||
      excuses(now, excess, L_ * (2 * std::sqrt(sums.x_x) + moved)))
    return std::nullopt;
  if (kappa) {
    const double most_mu = (L_ * sums.s_y - sums.y_y) / (L_ * sums.s_s - sums.s_y);
    return failure(Status::kappa_too_small,
                   "Kappa too small: the first and the last point show that it is at least {:.6g}. "
                   "Give a larger `kappa`, or none.",
                   most_mu > 0 ? L_ / most_mu : INFINITY);
  }
  if (sums.s_y < 0) return plain_ending(Status::not_convex, steps);
  const double curvature = sums.s_y > 0 ? sums.y_y / sums.s_y : std::sqrt(sums.y_y / sums.s_s);
  Ending refuted = failure(Status::L_too_small,
                           "L too small: two iterates show a curvature of {:.6g}. Give a larger "
                           "`L`, or none. If that does not help, check the gradient.",
                           curvature);
  refuted.curvature = curvature;
  return refuted;
}

}  // namespace longsteps
