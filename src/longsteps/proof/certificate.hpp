#pragma once

#include <optional>
#include <string>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps {

/// The longest method whose worst case `certify` finds and `verify FILE` checks.
inline constexpr std::size_t kMaxCertifiedSteps = 255;
/// The same for a list of steps on quadratics.
inline constexpr std::size_t kMaxQuadraticSteps = 20000;

constexpr std::size_t most_certified_steps(const Assumptions& assumes, bool momentum) {
  return assumes.quadratic && !momentum ? kMaxQuadraticSteps : kMaxCertifiedSteps;
}

/// The index of the minimiser, beside those of the points 0..N.
inline constexpr int kStar = -1;

/// A method, a class of functions with L = 1, and a criterion. Each number stands for exactly the
/// double that it is.
struct Setting {
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  std::vector<double> steps{};
  /// In the place of steps: a built-in method's name, if it is one, and the rows of `Coefficients`.
  std::string method{};
  std::vector<std::vector<double>> coefficients{};
  std::vector<std::vector<double>> prox_coefficients{};

  [[nodiscard]] std::size_t size() const {
    return coefficients.empty() ? steps.size() : coefficients.size() - 1;
  }

  /// c_ij, for j < i.
  [[nodiscard]] double weight(std::size_t i, std::size_t j) const {
    return coefficients.empty() ? steps[j] : coefficients[i][j];
  }

  /// The same for the point that the k-th prox returns.
  [[nodiscard]] double prox_weight(std::size_t k, std::size_t j) const {
    return prox_coefficients.empty() ? weight(k, j) : prox_coefficients[k][j];
  }

  /// Whether direction j is g_j plus one more vector: the subgradient s_{j+1}, or the error e_j.
  [[nodiscard]] bool has_extras() const { return assumes.prox || assumes.gradient_error > 0; }

  /// With a prox, the gradient is measured by its mapping g_N + s_{N+1}. That takes one more prox,
  /// of the step 1.
  [[nodiscard]] bool measures_mapping() const {
    return assumes.prox && (criterion == Criterion::grad || criterion == Criterion::grad_dist);
  }
  /// Whether r(x_0) is part of what the bound starts from.
  [[nodiscard]] bool counts_first_r() const {
    return assumes.prox && (criterion == Criterion::grad || criterion == Criterion::gap_ratio);
  }
  /// How many subgradients or errors there are.
  [[nodiscard]] std::size_t extras() const {
    return has_extras() ? size() + (measures_mapping() ? 1 : 0) : 0;
  }

  /// mu / L, to the nearest double.
  [[nodiscard]] double q() const { return assumes.kappa ? 1 / *assumes.kappa : 0; }
};

/// What is wrong with the setting's sizes or numbers; empty if nothing is.
std::string fault_in(const Setting& setting);

/// The weight of an interpolation inequality in a proof.
struct Multiplier {
  int i;
  int j;
  double value;
};

/// Says that factor * initial - final - the weighted inequalities is a sum of squares. For
/// quadratics it has no multipliers, since the check bounds the polynomial itself.
struct Certificate {
  Setting setting;
  double factor = 0;
  std::vector<Multiplier> multipliers;  ///< Of Q_ij, for f.
  std::vector<Multiplier>
      prox_multipliers{};                   ///< Of R_ij, for r at the points that a prox returns.
  std::vector<double> error_multipliers{};  ///< Of eps^2 |g_j|^2 - |e_j|^2, for j = 0..N-1.

  /// What it proves, once `verify` has accepted it.
  [[nodiscard]] Guarantee guarantee() const {
    return {setting.criterion, factor, false, setting.assumes, Evidence::proof};
  }
};

struct Verdict {
  bool accepted = false;
  std::string reason;  ///< Why it was rejected.
};

}  // namespace longsteps
