#pragma once

// Questions about the neighbourhood of a settled point, each answered with a few more gradients.

#include "longsteps/method/entry_probe.hpp"
#include "longsteps/method/rounding_probe.hpp"
#include "longsteps/method/valley_probe.hpp"

namespace longsteps {

class Probes {
 public:
  /// `value` gives F where a reading has none, if it can. `must_stop` ends a long search, which
  /// then clears nothing.
  Probes(Oracle& oracle, std::function<std::optional<double>(Vec)> value,
         std::function<bool()> must_stop)
      : oracle_(oracle),
        trip_(oracle, std::move(value)),
        valley_(oracle, trip_, std::move(must_stop)) {}

  /// The rounding of the gradient, if `level` is at most `margin` times that.
  std::optional<Rounding> rounding_explains(const Reading& at, double level,
                                            double margin = kNearRounding) {
    return rounding_.explains(at, level, margin);
  }

  /// Whether x is cleared as a minimiser, to within a move of this length or the rounding that was
  /// found there. The run began at the stationarity `start`, and took these steps.
  bool clears(const Reading& at, double length, const Rounding& rounding, double start,
              std::uint64_t steps);

  /// Whether the origin is exactly a minimiser.
  bool origin_is_stationary(double step);

  [[nodiscard]] std::optional<double> value_of(const Reading& at) const {
    return trip_.value_of(at);
  }

 private:
  bool is_random(const Reading& at);
  bool falls_outward(const Reading& at, const Claim& claim);
  double bend_to_origin(const Reading& at);
  Claim claim_at(const Reading& at, double length, const Rounding& rounding);

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Excursion trip_;
  Vec data_rounding_ = vectors_.make();
  RoundingProbe rounding_{oracle_, trip_};
  EntryProbe entries_{oracle_, trip_};
  ValleyProbe valley_;
};

}  // namespace longsteps
