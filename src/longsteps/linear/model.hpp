#pragma once

// What a linear model is, apart from its data.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/core/loss.hpp"

namespace longsteps {

/// f(w) = mean loss(a_i . w, b_i) + l2/2 |w|^2. An intercept is not penalised.
struct Model {
  Loss loss = Loss::quadratic;
  double l2 = 0;
  double eta = 1;  ///< Huber's threshold.
};

struct Smoothness {
  double L = 1;
  std::string_view source = "exact";  ///< "exact", "eigenvalue", "lanczos" or "user".
};

/// The minimum and a minimiser, or the reason that there is none to report.
struct Reference {
  std::optional<double> value{};
  std::vector<double> x{};  ///< Empty stands for the origin.
  std::string reason{};
};

/// A linear function of the original, unscaled features.
struct Weights {
  std::vector<double> features;
  std::optional<double> intercept{};
};

/// How a problem's columns were made from the original ones: (value - shift) / scale, and then a
/// column of ones.
struct Scaling {
  std::vector<double> shift;
  std::vector<double> scale;
  bool centred = false;
  bool intercept = false;

  [[nodiscard]] Weights to_original(std::span<const double> w) const;
  /// Throws if the weights have an intercept that the problem cannot express.
  [[nodiscard]] std::vector<double> from_original(const Weights& weights) const;
};

}  // namespace longsteps
