#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "longsteps/sdp/dense.hpp"

namespace longsteps::sdp {

inline constexpr std::size_t kNoVariable = static_cast<std::size_t>(-1);

/// offset + weight * (free[plus] - free[minus]) + u' G v >= 0. The vector u is column `left` of
/// the program's `lefts`, which many rows share; v is this row's column of `rights`.
struct Row {
  std::size_t left = 0;
  double offset = 0;
  std::size_t plus = kNoVariable;
  std::size_t minus = kNoVariable;
  double weight = 1;
};

/// Maximise <objective, G> + free_objective . free over G >= 0 and the free variables, subject to
/// the rows. The dual minimises sum lambda_k offset_k over lambda >= 0 that cancel `free_objective`
/// and leave S = -objective - sum lambda_k sym(u_k v_k') semidefinite.
struct Program {
  Dense objective;
  std::vector<double> free_objective;
  Dense lefts;
  Dense rights;
  std::vector<Row> rows;

  void add(const Row& row, std::span<const double> right) {
    rows.push_back(row);
    rights.append_col(right);
  }

  /// out_k += weight_k * (free[plus_k] - free[minus_k])
  void add_free_terms(std::span<const double> free, std::span<double> out) const;
  /// The adjoint of that: out += sum lambda_k weight_k (e_plus - e_minus).
  void add_free_adjoint(std::span<const double> lambda, std::span<double> out) const;

  /// u_k' matrix v_k for each row, with `u` and `v` in the place of `lefts` and `rights`.
  [[nodiscard]] std::vector<double> apply(const Dense& u, const Dense& v,
                                          const Dense& matrix) const;
  /// The adjoint of that: sum lambda_k sym(u_k v_k').
  [[nodiscard]] Dense adjoint(const Dense& u, const Dense& v, std::span<const double> lambda) const;

  /// The left side of each row.
  [[nodiscard]] std::vector<double> slacks(const Dense& gram, std::span<const double> free) const;
  /// S for these multipliers.
  [[nodiscard]] Dense dual_matrix(std::span<const double> lambda) const;
};

}  // namespace longsteps::sdp
