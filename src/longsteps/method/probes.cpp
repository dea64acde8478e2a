#include "longsteps/method/probes.hpp"

#include <algorithm>
#include <cfloat>

namespace longsteps {

/// Returns x' H x, and leaves H x in `data_rounding_`. A long move measures them best, unless the
/// curvature soars along it, as that of an exponential does.
double Probes::bend_to_origin(const Reading& at) {
  double bend = HUGE_VAL;
  for (double parts = kMargin; parts * oracle_.epsilon() < 1 / kMargin; parts *= kClear) {
    vectors_.combine(trip_.point, {{1 - 1 / parts, at.x}});
    trip_.measure_in_domain(at);
    const double found = parts * parts * std::abs(trip_.bend());
    if (parts > kMargin && (found == 0 || bend < kMargin * found)) break;
    bend = found;
    vectors_.combine(data_rounding_, {{parts, trip_.change}});
  }
  return bend;
}

Claim Probes::claim_at(const Reading& at, double length, const Rounding& rounding) {
  const double size = vectors_.norm(at.x);
  // The gradient may be of a lower precision than x, which only the length of its jumps shows.
  const double blur = rounding.grain / size;
  double precision = oracle_.epsilon();
  if (blur > kDecisive * precision)
    precision = std::max(precision, std::min<double>(FLT_EPSILON, kMargin * blur));
  Claim claim{.length = std::max({length, kMargin * std::max(rounding.length, rounding.grain),
                                  kDecisive * precision * size}),
              .noise = rounding.length > 0 ? rounding.size : 0,
              .precision = precision,
              .value = trip_.value_of(at)};

  // F may be near 0, as in an exact fit, so its scale includes x' H x.
  const double bend = bend_to_origin(at);
  const Reading& first = oracle_.first();
  vectors_.combine(trip_.move, {{1, first.x, at.x}});
  const double gained = std::abs(vectors_.dot(first.g, trip_.move));
  const bool near_origin = kDecisive * rounding.length > size;
  // What F has beyond all that the problem can show is a constant, which must excuse nothing.
  double value = std::abs(claim.value.value_or(0));
  if (!near_origin && bend + gained > 0) value = std::min(value, bend + gained);
  claim.scale = value;
  const double share = claim.tolerance() * claim.tolerance();
  claim.negligible = share * (value + (std::isfinite(bend) ? bend : 0));
  // The gradient's terms are as large as H x, or as a residual where F is a far smaller sum of
  // squares.
  const double terms = value < bend ? std::sqrt(value / bend) : 1;
  claim.data_rounding = data_rounding_;
  vectors_.combine(data_rounding_, {{kNearRounding * precision * terms, data_rounding_}});
  if (value == 0 && near_origin) {
    // With no F and a minimiser near 0, only the start gives a scale, or else the rounding itself.
    claim.negligible += vectors_.norm(first.x) > rounding.length
                            ? share * gained
                            : kClear * rounding.size * rounding.length;
  }
  return claim;
}

/// A run down a slope with no end goes so far that the rounding of x hides that slope. F is then
/// lower still at twice x, unless it is computed in float32 and has met the end of that.
bool Probes::falls_outward(const Reading& at, const Claim& claim) {
  if (!claim.value) return false;
  vectors_.combine(trip_.point, {{2, at.x}});
  trip_.project(at);
  const double further = trip_.value_of({trip_.point}).value_or(HUGE_VAL);
  if (!std::isfinite(further)) return vectors_.norm(at.x) > FLT_MAX / kDecisive;
  return further < *claim.value - std::max(claim.clear_fall(), claim.negligible);
}

/// Rounding repeats itself, and a random gradient does not. Sums in parallel do not either, but
/// their jumps are no more than the last two digits of a float32 x would make.
bool Probes::is_random(const Reading& at) {
  oracle_.gradient(trip_.change, at.x);
  const double jump = vectors_.distance(trip_.change, at.g);
  if (jump == 0) return false;
  trip_.shake(at, 1 / kClear);
  return !(jump <= kDecisive * FLT_EPSILON * vectors_.norm(trip_.change));
}

bool Probes::clears(const Reading& at, double length, const Rounding& rounding, double start,
                    std::uint64_t steps) {
  if (rounding.length > 0 && is_random(at)) return false;
  Claim claim = claim_at(at, length, rounding);
  claim.earned = at.stationarity < std::sqrt(claim.precision) * start;
  claim.most_moves = kPatience + steps;
  const Finding entries = entries_.examine(at, claim);
  if (entries == Finding::refuted || falls_outward(at, claim)) return false;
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
