#pragma once

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// A linear model as if its columns were centred and of one size, so that their units do not matter
/// to a solve. The minimisers are the same. The point's last entry is the prediction for the mean
/// row, if there is an intercept, and the sizes are evened out by a diagonal preconditioner.
class NaturalUnits final : public Objective {
 public:
  NaturalUnits(std::shared_ptr<const Dataset> data, const Model& model, int threads);

  [[nodiscard]] const std::vector<double>& preconditioner() const { return preconditioner_; }
  /// L and mu in the preconditioner's norm.
  [[nodiscard]] Smoothness smoothness() const;
  [[nodiscard]] double mu() const;

  [[nodiscard]] std::vector<double> point_of(std::vector<double> weights) const;
  /// They are valid until the next call.
  std::span<const double> weights_of(std::span<const double> point);

  void gradient(std::span<const double> x, std::span<double> g) override;
  double value(std::span<const double> x, std::span<double> g) override;

 private:
  void centre(std::span<double> g) const;

  std::shared_ptr<const Dataset> data_;
  Model model_;
  int threads_;
  LinearModel plain_;
  std::vector<double> means_;  // Empty with no intercept.
  std::vector<double> preconditioner_;
  std::vector<double> weights_;
};

}  // namespace longsteps
