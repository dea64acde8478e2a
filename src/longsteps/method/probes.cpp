#include "longsteps/method/probes.hpp"

#include <algorithm>
#include <cfloat>

namespace longsteps {

Claim Probes::claim_at(const Reading& at, double length, const Rounding& rounding) {
  const double size = vectors_.norm(at.x);
  // The gradient may be of a lower precision than x, which only the length of its jumps shows.
  const double blur = rounding.length / size;
  double precision = oracle_.epsilon();
  if (blur > kDecisive * precision)
    precision = std::max(precision, std::min<double>(FLT_EPSILON, kMargin * blur));
  const std::optional<double> value = trip_.value_of(at);

  // F may be near 0, as in an exact fit, so its scale includes x' H x.
  vectors_.combine(trip_.point, {{1 - 1 / kMargin, at.x}});
  trip_.project(at);
  trip_.measure(at);
  const double bend = kMargin * kMargin * std::abs(trip_.bend());
  const double scale = std::abs(value.value_or(0)) + (std::isfinite(bend) ? bend : 0);
  // A relative gradient of eps^(2/3), where Dennis and Schnabel (1983) would stop at eps^(1/3).
  double negligible = std::pow(precision, 4.0 / 3) * scale;
  // With no F and an x that is lost in rounding, that rounding is the only scale.
  if (value.value_or(0) == 0 && blur > kAccuracy)
    negligible += kClear * at.stationarity * rounding.length;
  return {.length = std::max({length, rounding.length, kDecisive * precision * size}),
          .precision = precision,
          .value = value,
          .negligible = negligible};
}

bool Probes::clears(const Reading& at, double length, const Rounding& rounding) {
  const Claim claim = claim_at(at, length, rounding);
  const Finding entries = entries_.examine(at, claim);
  if (entries == Finding::refuted) return false;
  const Finding valley = valley_.examine(at, claim);
  return valley == Finding::cleared || (valley == Finding::open && entries == Finding::cleared);
}

bool Probes::origin_is_stationary(double step) {
  vectors_.combine(trip_.point, {{0, oracle_.first().x}});
  trip_.prox(step);
  if (vectors_.norm(trip_.point) != 0) return false;
  oracle_.gradient(trip_.change, trip_.point);
  vectors_.combine(trip_.point, {{-step, trip_.change}});
  trip_.prox(step);
  return vectors_.norm(trip_.point) == 0;
}

}  // namespace longsteps
