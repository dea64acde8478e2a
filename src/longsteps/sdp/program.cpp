#include "longsteps/sdp/program.hpp"

namespace longsteps::sdp {

void Program::add_free_terms(std::span<const double> free, std::span<double> out) const {
  const auto value = [&](std::size_t i) { return i == kNoVariable ? 0 : free[i]; };
  for (std::size_t k = 0; k < rows.size(); ++k)
    out[k] += rows[k].weight * (value(rows[k].plus) - value(rows[k].minus));
}

void Program::add_free_adjoint(std::span<const double> lambda, std::span<double> out) const {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k].plus != kNoVariable) out[rows[k].plus] += lambda[k] * rows[k].weight;
    if (rows[k].minus != kNoVariable) out[rows[k].minus] -= lambda[k] * rows[k].weight;
  }
}

std::vector<double> Program::apply(const Dense& u, const Dense& v, const Dense& matrix) const {
  const Dense images = matrix * u;
  std::vector<double> out(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) out[k] = dot(images.col(rows[k].left), v.col(k));
  return out;
}

Dense Program::adjoint(const Dense& u, const Dense& v, std::span<const double> lambda) const {
  Dense sums(u.rows(), u.cols());
  for (std::size_t k = 0; k < rows.size(); ++k)
    add_scaled(sums.col(rows[k].left), lambda[k], v.col(k));
  Dense out = product(u, Op::plain, sums, Op::transposed);
  symmetrise(out);
  return out;
}

std::vector<double> Program::slacks(const Dense& gram, std::span<const double> free) const {
  std::vector<double> out = apply(lefts, rights, gram);
  add_free_terms(free, out);
  for (std::size_t k = 0; k < rows.size(); ++k) out[k] += rows[k].offset;
  return out;
}

Dense Program::dual_matrix(std::span<const double> lambda) const {
  Dense matrix(objective.rows(), objective.cols());
  add_scaled(matrix.all(), -1, objective.all());
  add_scaled(matrix.all(), -1, adjoint(lefts, rights, lambda).all());
  return matrix;
}

}  // namespace longsteps::sdp
