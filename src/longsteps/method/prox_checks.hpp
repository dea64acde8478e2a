#pragma once

// Tests of a user's prox. If x = prox(v, t), then for any positive diagonal D, the prox of
// x + D (v - x) at the steps D t is x again.

#include "longsteps/method/ending.hpp"
#include "longsteps/method/oracle.hpp"

namespace longsteps {

class ProxChecks {
 public:
  /// The preconditioner may be none.
  ProxChecks(Oracle& oracle, Vec preconditioner)
      : oracle_(oracle), vectors_(oracle.vectors()), preconditioner_(preconditioner) {}

  /// What is wrong with the prox at a point that it returned, if anything is.
  std::optional<Ending> fault(const Reading& at);

  /// Throws Error if a point far from x0 shows that the prox ignores the step of each entry.
  void refuse_one_that_ignores_steps(Vec x0, double t);

 private:
  bool returns_to(Vec x, double t, Vec scales);
  bool is_exact(Vec x, double t);
  bool heeds_steps(Vec x, double t);

  Oracle& oracle_;
  Vectors& vectors_;
  Vec preconditioner_;
  Vec back_ = vectors_.make();  // v - x
  Vec point_ = vectors_.make();
  Vec uniform_ = vectors_.make();
};

}  // namespace longsteps
