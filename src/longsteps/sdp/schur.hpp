#pragma once

#include "longsteps/sdp/solver.hpp"

namespace longsteps::sdp {

/// The Schur equations of one Newton step, for the multipliers and the free variables.
///
/// Near the optimum their condition number passes 1e20, because the scaling has a few huge
/// eigenvalues. So the block of the Gram matrix's change along the `split` largest is not
/// eliminated: it stays an unknown, beside the free variables, in a border solved by QR.
class Schur {
 public:
  Schur(const Program& program, const Point& point, Dense& storage)
      : program_(program), point_(point), factor_(storage) {}

  /// `damping` raises the diagonal by that fraction.
  bool factor(const Dense& scaling, std::size_t split, double damping);

  /// The change of direction that adds `rows` to the rows' equations and `free_terms` to those of
  /// the free variables.
  [[nodiscard]] Point solve(std::vector<double> rows, std::vector<double> free_terms) const;

  /// u_k' R matrix R' v_k for each row, where R is the scaling.
  [[nodiscard]] std::vector<double> apply(const Dense& matrix) const;

 private:
  void assemble(double damping);
  void factor_border();
  template <class Visit>
  void for_each_split_entry(Visit visit) const;

  const Program& program_;
  const Point& point_;
  Dense& factor_;
  std::size_t split_ = 0;
  Dense rotation_;  // Puts the largest eigenvalues last; empty with no split.
  Dense lefts_;
  Dense rights_;
  Qr border_;
};

}  // namespace longsteps::sdp
