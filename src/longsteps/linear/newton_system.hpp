#pragma once

#include <functional>
#include <span>
#include <vector>

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// H = mean(curvature_i a_i a_i') + diag(diagonal), solved by conjugate gradients. Forming H
/// squares the condition number of the data, so its factor only preconditions: products use the
/// rows.
class NewtonSystem {
 public:
  explicit NewtonSystem(const Matrix& matrix) : matrix_(matrix), scale_(matrix.cols()) {}

  /// Both must stay unchanged until the last `solve` with them.
  void set(std::span<const double> curvatures, std::span<const double> diagonal);

  struct Solution {
    std::vector<double> direction;
    bool accurate = false;
  };

  /// Solves H direction = -gradient, until the preconditioned squared residual has shrunk by
  /// `relative` or is below `absolute`.
  [[nodiscard]] Solution solve(std::span<const double> gradient, double relative, double absolute,
                               const std::function<bool()>& keep_going);

  /// Whether a solve takes few products, however badly H is conditioned.
  [[nodiscard]] bool factored() const { return !factor_.empty(); }

 private:
  [[nodiscard]] Solution conjugate_gradients(std::span<const double> gradient, double relative,
                                             double absolute, int most_steps,
                                             const std::function<bool()>& keep_going) const;
  /// In products with H; infinite if it would be too large or too slow.
  [[nodiscard]] double cost_of_factor() const;
  void factor();
  [[nodiscard]] std::vector<double> precondition(std::vector<double> residual) const;
  /// Sets product = H v and returns v' H v.
  double multiply(std::span<const double> v, std::vector<double>& product) const;

  const Matrix& matrix_;
  std::span<const double> curvatures_;
  std::span<const double> diagonal_;
  std::vector<double> gram_;  // Kept while the curvatures stay near these:
  std::vector<double> gram_curvatures_;
  std::vector<double> scale_;   // diag(H)^(-1/2), or 0 for an empty column.
  std::vector<double> factor_;  // Cholesky factor of the scaled H, if that is affordable.
};

}  // namespace longsteps
