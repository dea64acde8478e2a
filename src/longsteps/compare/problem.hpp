#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "longsteps/core/guarantee.hpp"
#include "longsteps/linear/model.hpp"
#include "longsteps/objective/objective.hpp"

namespace longsteps {

struct Dataset;
struct LinearSystem;

/// An objective with all that a run needs to know about it. Copies share the objective, so they
/// serve one thread at a time.
struct Problem {
  std::shared_ptr<Objective> objective;
  std::vector<double> start;
  std::optional<Smoothness> smoothness{};  ///< For a linear model, found when it is first needed.
  double mu = 0;  ///< A constant of strong convexity, or 0 if none is known.
  Reference reference{};
  Model model{};
  Scaling scaling{};                      ///< `scaling.to_original(x)` gives the model's weights.
  std::shared_ptr<const Dataset> data{};  ///< Null unless it is a linear model.
  int threads = 1;
  bool worst_huber = false;  ///< `compare` sets its threshold to the worst for the first method.
  bool quadratic = false;    ///< The objective is quadratic.
  bool is_fit =
      false;  ///< A model of a user's data, which `compare` solves unless it gets a length.
  std::shared_ptr<const LinearSystem> system{};  ///< Null unless it is A x = b.

  /// L, which is found now if it is not yet known. Throws Error if it cannot be.
  double find_L();
  [[nodiscard]] std::optional<double> known_L() const {
    return smoothness ? std::optional(smoothness->L) : std::nullopt;
  }

  /// f* and a minimiser. A solve asks `keep_going` now and then, with the number of its round.
  [[nodiscard]] Reference find_reference(const std::function<bool(int)>& keep_going) const;

  [[nodiscard]] std::optional<double> kappa() const {
    const double ratio = smoothness ? smoothness->L / mu : 0;
    return ratio >= 1 && std::isfinite(ratio) ? std::optional(ratio) : std::nullopt;
  }
  [[nodiscard]] Assumptions assumptions() const {
    return {kappa(), penalty().has_value(), 0, quadratic && !penalty()};
  }
  [[nodiscard]] std::optional<Penalty> penalty() const;
  /// The stationarity that proves this gap, since f - f* <= |g|^2 / (2 mu). None if mu is 0.
  [[nodiscard]] std::optional<double> tolerance_for(double gap) const {
    return mu > 0 ? std::optional(std::sqrt(2 * mu * gap)) : std::nullopt;
  }
};

/// sum lambda_j x_j^2 / 2, with lambda log-spaced from 1 down to 1/kappa, from a start of length 1.
Problem quadratic_problem(std::size_t dim, double kappa);

/// sum phi_eta(x_j), from a start of length 1. With no eta, it is a `worst_huber`. For a prox on
/// either of the two, set `model.l1`, `lower` or `upper`.
Problem huber_problem(std::size_t dim, std::optional<double> eta);

/// A matrix stored row after row.
struct DenseRows {
  std::span<const double> values;
  std::size_t cols = 0;
};

/// Compressed sparse rows: row i has the entries from starts[i] up to starts[i + 1]. Columns count
/// from 0, and must increase within a row.
struct CsrRows {
  std::span<const std::int64_t> starts;
  std::span<const std::int32_t> columns;
  std::span<const double> values;
  std::size_t cols = 0;
};

struct LinearRequest {
  Model model{};
  bool standardize = false;  ///< Give each column a mean square of 1, after centring dense ones
                             ///< beside an intercept.
  bool intercept = false;    ///< Add a column of ones, which is not penalised.
  int threads = 1;           ///< They do not change the result.
};

/// A linear model that starts from zero, on a copy of the caller's arrays. Throws Error for sizes
/// that do not fit, a number that is not finite, or a logistic target other than +1 and -1.
Problem linear_problem(const DenseRows& rows, std::span<const double> targets,
                       const LinearRequest& request);
Problem linear_problem(const CsrRows& rows, std::span<const double> targets,
                       const LinearRequest& request);

/// Internal: the same on data that has been prepared.
Problem linear_problem(std::shared_ptr<const Dataset> data, const Model& model, int threads);

}  // namespace longsteps
