#pragma once

// The losses in plain scalar code. The reference solver uses these, so that it shares nothing
// with the vector kernels.

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "longsteps/kernels/linear_pass.hpp"

namespace longsteps {

struct LossTerms {
  double value;
  double slope;
  double curvature;
};

inline LossTerms quadratic_terms(double margin, double target, double /*eta*/) {
  const double residual = margin - target;
  return {residual * residual / 2, residual, 1};
}

inline LossTerms huber_terms(double margin, double target, double eta) {
  const double residual = margin - target;
  if (!(std::abs(residual) > eta)) return quadratic_terms(margin, target, eta);
  return {eta * (std::abs(residual) - eta / 2), std::copysign(eta, residual), 0};
}

inline LossTerms logistic_terms(double margin, double target, double /*eta*/) {
  const double m = margin * target;
  const double e = std::exp(-std::abs(m));
  return {std::log1p(e) + std::max(-m, 0.0), -target * (m < 0 ? 1 : e) / (1 + e),
          e / ((1 + e) * (1 + e))};
}

struct LossRow {
  std::string_view name;
  Loss loss;
  double max_curvature;
  bool classifies;  ///< Targets are -1 and +1.
  LossTerms (*terms)(double margin, double target, double eta);
};

inline constexpr std::array<LossRow, 3> kLosses{{
    {"quadratic", Loss::quadratic, 1, false, quadratic_terms},
    {"huber", Loss::huber, 1, false, huber_terms},
    {"logistic", Loss::logistic, 0.25, true, logistic_terms},
}};

constexpr const LossRow& info(Loss loss) { return kLosses[static_cast<std::size_t>(loss)]; }

}  // namespace longsteps
