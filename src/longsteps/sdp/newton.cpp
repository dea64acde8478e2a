#include "longsteps/sdp/newton.hpp"

#include <algorithm>
#include <cmath>

namespace longsteps::sdp {

namespace {

void add_to(Point& point, const Point& change) {
  add_scaled(point.gram.all(), 1, change.gram.all());
  add_scaled(point.free, 1, change.free);
  add_scaled(point.slacks, 1, change.slacks);
  add_scaled(point.dual.all(), 1, change.dual.all());
  add_scaled(point.multipliers, 1, change.multipliers);
}

}  // namespace

bool NewtonEquations::scale() {
  // With G = A A', S = B B' and (B'A)'(B'A) = V D^2 V', the scaling is R = A V D^(-1/2).
  Dense gram_factor = point_.gram;
  Dense dual_factor = point_.dual;
  if (!cholesky(gram_factor) || !cholesky(dual_factor)) return false;
  Dense vectors;
  lower_gram(inner_products(dual_factor, gram_factor), vectors);
  spectrum_ = eigenvalues(vectors, true);
  if (spectrum_.empty() || !(spectrum_[0] > 0)) return false;
  for (std::size_t j = 0; j < spectrum_.size(); ++j) {
    spectrum_[j] = std::sqrt(spectrum_[j]);
    const double shrink = 1 / std::sqrt(spectrum_[j]);
    for (double& entry : vectors.col(j)) entry *= shrink;
  }
  scaling_ = gram_factor * vectors;

  row_residual_ = program_.slacks(point_.gram, point_.free);
  add_scaled(row_residual_, -1, point_.slacks);
  free_dual_residual_ = program_.free_objective;
  program_.add_free_adjoint(point_.multipliers, free_dual_residual_);
  dual_residual_ = program_.dual_matrix(point_.multipliers);
  add_scaled(dual_residual_.all(), -1, point_.dual.all());
  scaled_dual_residual_ = congruent(scaling_, Op::transposed, dual_residual_);
  return true;
}

NewtonEquations::Correction NewtonEquations::curvature_of(const Point& predictor) {
  Correction correction{predictor.gram * predictor.dual, predictor.slacks};
  symmetrise(correction.matrix);
  for (std::size_t k = 0; k < correction.rows.size(); ++k)
    correction.rows[k] *= predictor.multipliers[k];
  return correction;
}

void NewtonEquations::recentre(Correction& correction, const Point& direction,
                               const Lengths& lengths, double target) const {
  constexpr double kSpread = 10;
  const auto excess = [&](double product) {
    return std::min(product - std::clamp(product, target / kSpread, kSpread * target),
                    kSpread * target);
  };
  for (std::size_t k = 0; k < correction.rows.size(); ++k) {
    correction.rows[k] += excess((point_.slacks[k] + lengths.primal * direction.slacks[k]) *
                                 (point_.multipliers[k] + lengths.dual * direction.multipliers[k]));
  }
  const auto after = [&](const Dense& change, double length) {
    Dense matrix(change.rows(), change.cols());
    add_scaled(matrix.all(), length, change.all());
    for (std::size_t j = 0; j < spectrum_.size(); ++j) matrix(j, j) += spectrum_[j];
    return matrix;
  };
  Dense vectors = after(direction.gram, lengths.primal) * after(direction.dual, lengths.dual);
  symmetrise(vectors);
  const std::vector<double> products = eigenvalues(vectors, true);
  for (std::size_t j = 0; j < products.size(); ++j) {
    if (const double amount = excess(products[j]); amount != 0)
      add_symmetric(correction.matrix, amount, vectors.col(j), vectors.col(j));
  }
}

Point NewtonEquations::direction(double target, const Correction* correction) {
  const std::size_t order = spectrum_.size();
  const std::size_t count = program_.rows.size();
  Point step{Dense(order, order), std::vector<double>(program_.free_objective.size()),
             std::vector<double>(count), scaled_dual_residual_, std::vector<double>(count)};
  if (correction != nullptr) std::ranges::copy(correction->matrix.all(), step.gram.all().begin());
  for (std::size_t j = 0; j < order; ++j) {
    for (std::size_t i = 0; i < order; ++i) step.gram(i, j) *= -2 / (spectrum_[i] + spectrum_[j]);
    step.gram(j, j) += target / spectrum_[j] - spectrum_[j];
  }
  add_scaled(step.gram.all(), -1, step.dual.all());
  for (std::size_t k = 0; k < count; ++k) {
    const double curvature = correction != nullptr ? correction->rows[k] : 0;
    step.slacks[k] = (target - curvature) / point_.multipliers[k] - point_.slacks[k];
  }
  // So far the multipliers stand still. The first round moves them so that the linear equations
  // hold, and the others mend its rounding.
  for (int round = 0; round < (correction != nullptr ? 4 : 1); ++round) {
    std::vector<double> rows = schur_.apply(step.gram);
    program_.add_free_terms(step.free, rows);
    error_ = 0;
    for (std::size_t k = 0; k < count; ++k) {
      rows[k] = step.slacks[k] - rows[k] - row_residual_[k];
      error_ = std::max(error_, std::abs(rows[k]) / point_.slacks[k]);
    }
    if (round > 1 && error_ < 1e-3) break;
    std::vector<double> free_terms = free_dual_residual_;
    program_.add_free_adjoint(step.multipliers, free_terms);
    for (double& term : free_terms) term = -term;
    add_to(step, schur_.solve(std::move(rows), std::move(free_terms)));
  }
  return step;
}

double NewtonEquations::longest(const Dense& change, std::span<const double> values,
                                std::span<const double> changes) const {
  Dense relative = change;
  for (std::size_t j = 0; j < relative.cols(); ++j) {
    for (std::size_t i = j; i < relative.rows(); ++i)
      relative(i, j) /= std::sqrt(spectrum_[i] * spectrum_[j]);
  }
  const std::vector<double> rates = eigenvalues(relative, false);
  if (rates.empty()) return 0;
  double fastest = std::max(1e-3, -rates[0]);
  for (std::size_t k = 0; k < values.size(); ++k)
    fastest = std::max(fastest, -changes[k] / values[k]);
  return 1 / fastest;
}

NewtonEquations::Lengths NewtonEquations::longest(const Point& direction) const {
  return {longest(direction.gram, point_.slacks, direction.slacks),
          longest(direction.dual, point_.multipliers, direction.multipliers)};
}

double NewtonEquations::complementarity_after(const Point& direction,
                                              const Lengths& lengths) const {
  double sum = lengths.primal * lengths.dual * dot(direction.gram.all(), direction.dual.all());
  for (std::size_t i = 0; i < spectrum_.size(); ++i) {
    sum += spectrum_[i] * (spectrum_[i] + lengths.primal * direction.gram(i, i) +
                           lengths.dual * direction.dual(i, i));
  }
  for (std::size_t k = 0; k < point_.slacks.size(); ++k) {
    sum += (point_.slacks[k] + lengths.primal * direction.slacks[k]) *
           (point_.multipliers[k] + lengths.dual * direction.multipliers[k]);
  }
  return sum;
}

Point NewtonEquations::moved(const Point& direction, const Lengths& lengths) const {
  Point next = point_;
  add_scaled(next.gram.all(), lengths.primal, congruent(scaling_, Op::plain, direction.gram).all());
  add_scaled(next.free, lengths.primal, direction.free);
  add_scaled(next.slacks, lengths.primal, direction.slacks);
  // Unscaling the dual direction would lose digits, so it comes from the multipliers.
  add_scaled(next.dual.all(), lengths.dual, dual_residual_.all());
  add_scaled(next.dual.all(), -lengths.dual,
             program_.adjoint(program_.lefts, program_.rights, direction.multipliers).all());
  add_scaled(next.multipliers, lengths.dual, direction.multipliers);
  return next;
}

}  // namespace longsteps::sdp
