#pragma once

#include "longsteps/sdp/schur.hpp"

namespace longsteps::sdp {

/// The Newton equations at one iterate. Matrices in directions are in the scaled space, where the
/// Gram matrix and the dual matrix are both diag(spectrum).
class NewtonEquations {
 public:
  NewtonEquations(const Program& program, const Point& point, Dense& storage)
      : program_(program), point_(point), schur_(program, point, storage) {}

  /// Finds the Nesterov-Todd scaling (Todd, Toh and Tutuncu, 1998) and the residuals.
  bool scale();
  bool factor(std::size_t split, double damping) { return schur_.factor(scaling_, split, damping); }

  /// What the linearised complementary products are expected to overshoot by.
  struct Correction {
    Dense matrix;
    std::vector<double> rows;
  };
  /// Mehrotra's: the second-order term of a predictor.
  [[nodiscard]] static Correction curvature_of(const Point& predictor);

  /// Aims every complementary product at `target`. With no correction, it is a quick predictor.
  [[nodiscard]] Point direction(double target, const Correction* correction);
  /// How far the last corrector missed its equations, as a share of the slacks.
  [[nodiscard]] double error() const { return error_; }

  struct Lengths {
    double primal;
    double dual;
  };
  /// How far each side can go before it leaves its cone.
  [[nodiscard]] Lengths longest(const Point& direction) const;
  /// Gondzio's (1996): adds what would bring the products at these lengths back near the target.
  void recentre(Correction& correction, const Point& direction, const Lengths& lengths,
                double target) const;
  [[nodiscard]] double complementarity_after(const Point& direction, const Lengths& lengths) const;
  [[nodiscard]] Point moved(const Point& direction, const Lengths& lengths) const;

 private:
  [[nodiscard]] double longest(const Dense& change, std::span<const double> values,
                               std::span<const double> changes) const;

  const Program& program_;
  const Point& point_;
  Schur schur_;
  Dense scaling_;
  std::vector<double> spectrum_;
  std::vector<double> row_residual_;
  std::vector<double> free_dual_residual_;
  Dense dual_residual_;
  Dense scaled_dual_residual_;
  double error_ = 0;
};

}  // namespace longsteps::sdp
