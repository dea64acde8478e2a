#include "longsteps/compare/score.hpp"

#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps {
namespace {

std::optional<double> measure(Measure which, const Score& score) {
  return pick<std::optional<double>>(which, score.gap,
                                     std::pow(score.mapping.value_or(score.gradient_norm), 2),
                                     score.squared_distance);
}

}  // namespace

Score Scorer::score(std::span<const double> x) {
  Score score{problem_.objective->value(x, g_)};
  score.gradient_norm = kernels::norm(g_);
  if (const std::optional<Penalty> penalty = problem_.penalty()) {
    score.f += penalty->value(x);
    if (const std::optional<double> L = problem_.known_L())
      score.mapping = penalty->mapping(x, g_, *L);
    score.gradient_norm = penalty->stationarity(x, g_, g_);
  }
  const Reference& reference = problem_.reference;
  if (!reference.value) return score;
  score.gap = score.f - *reference.value;
  for (std::size_t j = 0; j < reference.x.size(); ++j) g_[j] = x[j] - reference.x[j];
  score.squared_distance = kernels::squared_norm(reference.x.empty() ? x : g_);
  return score;
}

Sides Scorer::sides(const Guarantee& guarantee, const Score& final) const {
  const CriterionInfo& criterion = info(guarantee.criterion);
  Sides sides{guarantee, measure(criterion.initial, start_), measure(criterion.final, final)};
  if (!sides.bound || !problem_.smoothness) return {guarantee, {}, sides.measured};
  *sides.bound *= guarantee.factor * std::pow(problem_.smoothness->L, criterion.power_of_L);
  sides.rounding_floor =
      sides.measured > sides.bound && sides.measured <= measure(criterion.final, rounding_floor());
  return sides;
}

Score Scorer::rounding_floor() const {
  constexpr double kNoise = 1e-13;  // Some hundreds of roundings.
  const double L = problem_.smoothness.value_or(Smoothness{}).L;
  const double size = std::sqrt(kernels::squared_norm(problem_.start)) +
                      std::sqrt(kernels::squared_norm(problem_.reference.x));
  const double gradient = kNoise * (start_.gradient_norm + L * size);
  const double mu = problem_.mu > 0 ? problem_.mu : L;
  const double value =
      kNoise * std::abs(problem_.reference.value.value_or(0)) + gradient * gradient / mu;
  return {0, gradient, value, 2 * value / mu};  // x* is known only as well as f tells points apart.
}

TestScore score_rows(const Matrix& features, std::span<const double> targets, const Model& model,
                     std::span<const double> weights, double intercept) {
  const LossRow& loss = info(model.loss);
  long double total = 0;
  double right = 0;
  for (std::size_t i = 0; i < features.rows(); ++i) {
    const auto margin = static_cast<double>(features.dot<long double>(i, weights) + intercept);
    total += loss.terms(margin, targets[i], model.eta).value;
    right += (targets[i] > 0 ? margin > 0 : margin <= 0) ? 1 : 0;
  }
  const auto rows = static_cast<double>(features.rows());
  return {static_cast<double>(total / rows),
          loss.classifies ? std::optional(right / rows) : std::nullopt};
}

}  // namespace longsteps
