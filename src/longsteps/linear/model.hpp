#pragma once

// What a linear model is, apart from its data.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/core/loss.hpp"
#include "longsteps/objective/prox.hpp"

namespace longsteps {

/// f(w) = mean loss(a_i . w, b_i) + l2/2 |w|^2, and r(w) = l1 |w|_1 on the box lower <= w_j <=
/// upper. An intercept is free of l2 and of r. The box is for the weights of the original columns.
struct Model {
  Loss loss = Loss::quadratic;
  double l2 = 0;
  double eta = 1;              ///< Huber's threshold.
  std::optional<double> l1{};  ///< Any of these three implies a prox.
  std::optional<double> lower{};
  std::optional<double> upper{};

  [[nodiscard]] std::optional<Penalty> penalty(bool intercept,
                                               std::span<const double> scales = {}) const {
    if (!l1 && !lower && !upper) return std::nullopt;
    const Penalty none;
    return Penalty{l1.value_or(0), lower.value_or(none.lower), upper.value_or(none.upper),
                   intercept ? 1U : 0U, lower || upper ? scales : none.scales};
  }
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
  bool intercept = false;

  [[nodiscard]] Weights to_original(std::span<const double> w) const;
  /// Throws if the weights have an intercept that the problem cannot express.
  [[nodiscard]] std::vector<double> from_original(const Weights& weights) const;
};

}  // namespace longsteps
