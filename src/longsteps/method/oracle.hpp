#pragma once

#include "longsteps/method/reading.hpp"

namespace longsteps {

/// All that a run may ask about F = f + r. It counts the gradients, and knows the subgradient of r
/// that the last step found.
class Oracle {
 public:
  /// `epsilon` is the relative rounding of the vectors' numbers. With `remembers`, it keeps the
  /// first gradient that a method takes.
  Oracle(Vectors& vectors, double epsilon, Vec x0 = Vec::none, bool remembers = false);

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
    if (remembers_) remember(out, at);
  }
  double value_and_gradient(Vec out, Vec at);
  /// The point of the first gradient, with that gradient. If it was not kept, this takes one at x0.
  const Reading& first();
  [[nodiscard]] std::optional<Reading> first_if_known() const {
    return first_.g != Vec::none ? std::optional(first_) : std::nullopt;
  }
  /// r at the start, or at the point that the last step gave. Infinite where it is not known.
  double prox_value(Vec x);

  /// out = prox_t(x - t g)
  void step(Vec out, Vec x, Vec g, double t);
  /// The same step, as `Vectors::descend` takes it: fused, and spoiling g.
  double descend(Vec out, Vec x, Vec g, double t);

  /// Brings x into the domain of r, by a prox that is too short beside this step to do more.
  void project(Vec out, Vec x, double step) { vectors_.prox(out, x, 1e-20 * step, Vec::none); }

  /// The point with its g + s, for a subgradient s of r at x. An opaque prox shows one only at the
  /// point that the last step gave. The residual is valid until the next reading.
  std::optional<Reading> read(Vec x, Vec g, double step = 1);
  /// What the rounding of x adds to a stationarity that is read through a prox of step t.
  double rounding_through_prox(Vec x, double t) { return epsilon_ / 4 * vectors_.norm(x) / t; }

 private:
  void finish_step(Vec out, double t);
  void remember(Vec g, Vec at);

  Vectors& vectors_;
  double epsilon_;
  Reading first_;
  bool remembers_;
  std::uint64_t gradients_ = 0;
  Vec before_prox_;
  Vec residual_;
  Vec output_ = Vec::none;  // Of the last step.
  double last_step_ = 0;
};

}  // namespace longsteps
