#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "longsteps/linear/reference.hpp"
#include "longsteps/linear/smoothness.hpp"

namespace longsteps {

/// An objective with all that a run needs to know about it.
struct Problem {
  std::unique_ptr<Objective> objective;
  std::vector<double> start;
  Smoothness smoothness{};
  double mu = 0;              ///< A constant of strong convexity, or 0 if none is known.
  double gradient_scale = 0;  ///< See `gradient_scale`; only worked out when the user gives L.
  Reference reference{};
  Model model{};
  std::shared_ptr<const Dataset> data{};  ///< Null for the two test functions.

  [[nodiscard]] std::optional<double> kappa() const {
    const double ratio = smoothness.L / mu;
    return ratio >= 1 && std::isfinite(ratio) ? std::optional(ratio) : std::nullopt;
  }
};

/// sum lambda_j x_j^2 / 2, with lambda log-spaced from 1 down to 1/kappa, from a start of length 1.
Problem quadratic_problem(std::size_t dim, double kappa);

/// sum phi_eta(x_j), from a start of length 1.
Problem huber_problem(std::size_t dim, double eta);

/// Starts from zero, and has no reference yet. Finds L unless it is given.
Problem linear_problem(std::shared_ptr<const Dataset> data, const Model& model, int threads,
                       std::optional<double> L = {});

/// Normal features whose scales fall from 1 to 0.1, with labels drawn from a logistic model.
Dataset synthetic_classes(std::size_t rows, std::size_t dim, std::uint64_t seed);

}  // namespace longsteps
