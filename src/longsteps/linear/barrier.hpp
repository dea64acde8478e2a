#pragma once

#include <span>
#include <vector>

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// The terms of a linear model that are not the loss, one weight at a time. The l1 penalty and the
/// box are smoothed by logarithmic barriers of weight mu, as in Koh, Kim and Boyd (2007). The
/// minimum is then too high by at most `count() * mu`.
class Barrier {
 public:
  /// `first_loss` is the mean loss at zero, which sets the natural size of a weight.
  Barrier(const Dataset& data, const Model& model, double first_loss);

  /// The number of inequalities; 0 for a smooth model.
  [[nodiscard]] double count() const;
  /// A point strictly inside the box.
  [[nodiscard]] std::vector<double> start() const;

  /// The true value, with no barrier, and the smoothed slope and curvature. Outside the box the
  /// slope is infinite.
  [[nodiscard]] LossTerms terms(std::size_t j, double w, double mu) const;

  /// Puts on 0 or on a bound each weight that a proximal step of its own would take there.
  void snap(std::span<double> w, std::span<const double> loss_gradient) const;

  /// How much such steps would lower the objective, summed: 0 exactly where w is optimal.
  [[nodiscard]] double optimality_error(std::span<const double> w,
                                        std::span<const double> loss_gradient) const;

 private:
  [[nodiscard]] double proximal_step(std::size_t j, double w, double loss_slope) const;

  double l2_;
  Penalty r_;
  std::size_t penalised_;
  std::vector<double> smoothness_;  // Of f along each weight.
  std::vector<double> sizes_;
};

}  // namespace longsteps
