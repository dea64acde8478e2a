#pragma once

#include <optional>
#include <string>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps {

/// The longest method whose worst case `certify` finds and `verify FILE` checks.
inline constexpr std::size_t kMaxCertifiedSteps = 255;

/// The index of the minimiser, beside those of the points 0..N.
inline constexpr int kStar = -1;

/// A method, a class of functions with L = 1, and a criterion. Each number stands for exactly the
/// double that it is.
struct Setting {
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  std::vector<double> steps{};
  /// For a momentum method: its name, and for each point i = 0..N the i weights c_ij in
  /// x_i = x_0 - sum_j c_ij g_j.
  std::string method{};
  std::vector<std::vector<double>> coefficients{};

  [[nodiscard]] std::size_t size() const {
    return coefficients.empty() ? steps.size() : coefficients.size() - 1;
  }

  /// c_ij, for j < i.
  [[nodiscard]] double weight(std::size_t i, std::size_t j) const {
    return coefficients.empty() ? steps[j] : coefficients[i][j];
  }

  /// mu / L, to the nearest double.
  [[nodiscard]] double q() const { return assumes.kappa ? 1 / *assumes.kappa : 0; }
};

/// What is wrong with the setting's sizes or numbers; empty if nothing is.
std::string fault_in(const Setting& setting);

/// The weight of the interpolation inequality Q_ij >= 0 in a proof.
struct Multiplier {
  int i;
  int j;
  double value;
};

/// Says that factor * initial - final - sum of value * Q_ij is a sum of squares.
struct Certificate {
  Setting setting;
  double factor = 0;
  std::vector<Multiplier> multipliers;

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
