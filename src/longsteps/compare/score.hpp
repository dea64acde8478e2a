#pragma once

#include <optional>
#include <span>
#include <vector>

#include "longsteps/compare/problem.hpp"
#include "longsteps/core/guarantee.hpp"

namespace longsteps {

/// How good a point is. What needs f* or x* is missing where the problem has no reference.
struct Score {
  double f = 0;              ///< With a prox, the whole objective.
  double gradient_norm = 0;  ///< With a prox, the stationarity.
  std::optional<double> gap{};
  std::optional<double> squared_distance{};
  std::optional<double> mapping{};  ///< With a prox and an L, the norm of the gradient mapping.
};

/// The two sides of a guarantee's statement.
struct Sides {
  Guarantee guarantee;
  std::optional<double> bound{};
  std::optional<double> measured{};
  /// `measured` is above `bound`, but too small to tell from rounding errors.
  bool rounding_floor = false;
};

/// The problem must outlive it.
class Scorer {
 public:
  explicit Scorer(const Problem& problem)
      : problem_(problem), g_(problem.start.size()), start_(score(problem.start)) {}

  Score score(std::span<const double> x);
  [[nodiscard]] const Score& start() const { return start_; }
  [[nodiscard]] Sides sides(const Guarantee& guarantee, const Score& final) const;

 private:
  [[nodiscard]] Score rounding_floor() const;

  const Problem& problem_;
  std::vector<double> g_;
  Score start_;
};

/// How weights do on rows that they were not fitted to.
struct TestScore {
  double loss = 0;                   ///< The mean, with no penalty.
  std::optional<double> accuracy{};  ///< For classes; a margin of 0 predicts the negative one.
};

class Matrix;

/// Internal.
TestScore score_rows(const Matrix& features, std::span<const double> targets, const Model& model,
                     std::span<const double> weights, double intercept);

}  // namespace longsteps
