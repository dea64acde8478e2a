#pragma once

#include "longsteps/method/ending.hpp"
#include "longsteps/method/probes.hpp"

namespace longsteps {

/// Tests pairs of points against L and kappa. Silence proves neither right.
class Watch {
 public:
  Watch(Oracle& oracle, Probes& probes, const RunOptions& options, double L)
      : oracle_(oracle),
        probes_(probes),
        L_(L),
        noise_(options.noise),
        scale_(options.gradient_scale) {}

  /// Compares a settled point with the last one that it was shown.
  std::optional<Ending> look(const Reading& now, std::uint64_t steps);
  /// The same for any two. With a kappa, L is taken to have passed.
  std::optional<Ending> compare(const Reading& first, const Reading& now, std::uint64_t steps,
                                std::optional<double> kappa = {});

  /// Whether an error of this size in the gradient at a point may be rounding. `sizes` is L times
  /// the norms of the points that are involved.
  bool excuses(const Reading& at, double error, double sizes);
  /// The same by a probe alone.
  bool measures_as_rounding(const Reading& at, double error);

 private:
  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Probes& probes_;
  double L_;
  double noise_;
  std::optional<double> scale_;
  double measured_ = 0;  // The largest rounding that a probe has found.
  Reading last_{.x = vectors_.make(), .g = vectors_.make()};
  bool has_last_ = false;
};

}  // namespace longsteps
