#pragma once

#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// All that a run may ask about F = f + r. It counts the gradients, and knows the subgradient of r
/// that the last step found.
class Oracle {
 public:
  /// `epsilon` is the relative rounding of the vectors' numbers.
  Oracle(Vectors& vectors, double epsilon);

  [[nodiscard]] Vectors& vectors() const { return vectors_; }
  [[nodiscard]] double epsilon() const { return epsilon_; }
  [[nodiscard]] bool has_prox() const { return vectors_.facts().prox != ProxKind::none; }
  [[nodiscard]] bool has_opaque_prox() const { return vectors_.facts().prox == ProxKind::opaque; }
  [[nodiscard]] std::uint64_t gradients() const { return gradients_; }
  /// For a gradient that the back end takes inside another call.
  void count_gradient() { ++gradients_; }

  void gradient(Vec out, Vec at) {
    ++gradients_;
    vectors_.gradient(out, at);
  }
  double value_and_gradient(Vec out, Vec at) {
    ++gradients_;
    return vectors_.value_and_gradient(out, at);
  }
  /// r at the start, or at the point that the last step gave. Infinite where it is not known.
  double prox_value(Vec x);

  /// out = prox_t(x - t g)
  void step(Vec out, Vec x, Vec g, double t);
  /// The same step, as `Vectors::descend` takes it: fused, and spoiling g.
  double descend(Vec out, Vec x, Vec g, double t);

  /// |g + s| for a subgradient s of r at x. An opaque prox shows one only at the point that the
  /// last step gave.
  std::optional<double> stationarity(Vec x, Vec g);
  /// That g + s, where `stationarity` has just given its norm.
  [[nodiscard]] Vec residual(Vec g) const { return has_prox() ? residual_ : g; }
  /// What the rounding of x adds to a stationarity that is read through a prox of step t.
  double rounding_through_prox(Vec x, double t) { return epsilon_ / 4 * vectors_.norm(x) / t; }

 private:
  void finish_step(Vec out, double t);

  Vectors& vectors_;
  double epsilon_;
  std::uint64_t gradients_ = 0;
  Vec before_prox_;
  Vec residual_;
  Vec output_ = Vec::none;  // Of the last step.
  double last_step_ = 0;
};

}  // namespace longsteps
