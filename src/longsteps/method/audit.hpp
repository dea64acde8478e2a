#pragma once

// A rule only proposes a verdict. Every run then leaves through this audit, which tries to refute
// it.

#include "longsteps/method/prox_checks.hpp"
#include "longsteps/method/watch.hpp"

namespace longsteps {

/// What was true of x_0. Each is NaN until it is measured, and a checkpoint keeps them.
struct Origin {
  double mapping = NAN;  ///< The norm of the gradient mapping.
  double value = NAN;    ///< F, or infinity where that is unknown or x_0 is not feasible.
};

struct Case {
  const Plan& plan;
  double L;
  std::uint64_t steps;
  Reading first;      ///< The first point of this call, settled.
  Reading last;       ///< The answer, settled.
  Reading from_prox;  ///< The same, or the proximal step from it if the prox did not return it.
  Origin origin;
};

class Audit {
 public:
  Audit(Oracle& oracle, Watch& watch, ProxChecks& prox)
      : oracle_(oracle), watch_(watch), prox_(prox) {}

  /// The verdict that stands. It takes out the guarantees whose assumptions are disproved.
  Ending review(Ending proposed, const Case& run, std::vector<Guarantee>& guarantees);

  /// The norm of L (x - prox(x - g / L)), which is |g| with no prox.
  double mapping_at(const Reading& point, double L);
  bool is_feasible(Vec x, double L);

 private:
  std::optional<Ending> test_quadratic(const Case& run);
  std::optional<Ending> test_guarantees(const Case& run, const std::vector<Guarantee>& guarantees);
  std::optional<Ending> test_descent(const Case& run);
  bool is_rounding(const Case& run, double error, double L);

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Watch& watch_;
  ProxChecks& prox_;
  Vec point_ = vectors_.make();
  Vec slope_ = vectors_.make();
};

}  // namespace longsteps
