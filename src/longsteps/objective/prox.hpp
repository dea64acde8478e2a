#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <span>

namespace longsteps {

/// r(x) = l1 |x|_1 on the box lower <= x_j <= upper.
struct Penalty {
  double l1 = 0;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  std::size_t spared = 0;  ///< This many entries at the end, such as an intercept, are free of it.
  /// If it is not empty, the box is for x_j / scales_j. It must outlive this.
  std::span<const double> scales{};

  [[nodiscard]] double lower_at(std::size_t j) const {
    return scales.empty() ? lower : -scaled(-lower, j);
  }
  [[nodiscard]] double upper_at(std::size_t j) const {
    return scales.empty() ? upper : scaled(upper, j);
  }
  /// Throws Error for a negative l1 or an empty box.
  void check() const;
  /// Infinite outside the box.
  [[nodiscard]] double value(std::span<const double> x) const;
  /// The least |g + s| over the subgradients s of r at x; infinite outside the box. It leaves that
  /// g + s in `residual`, which may be g.
  double stationarity(std::span<const double> x, std::span<const double> g,
                      std::span<double> residual) const;
  /// The norm of the gradient mapping L (x - prox(x - g / L)).
  [[nodiscard]] double mapping(std::span<const double> x, std::span<const double> g,
                               double L) const;
  /// Moves x into the box, and returns how many entries were outside.
  std::size_t clip(std::span<double> x) const;
  /// An upper bound times scales_j, rounded so that dividing again does not pass the bound.
  [[nodiscard]] double scaled(double bound, std::size_t j) const;
};

/// The convex term r of an objective f + r: ready-made, your own, or with no field set, none.
struct Prox {
  /// Your own: replaces v by the minimiser of r(x) + |x - v|^2 / (2t).
  std::function<void(std::span<double> v, double t)> apply{};
  /// r(x) at points that `apply` returned, for the methods that compare values.
  std::function<double(std::span<const double> x)> value{};
  /// Ready-made, and fused into the update.
  std::optional<Penalty> penalty{};
  /// Under a preconditioner, in the place of `apply`: the same with a step t_j for each entry.
  std::function<void(std::span<double> v, std::span<const double> t)> apply_each{};

  explicit operator bool() const { return apply || penalty || apply_each; }
};

inline Prox l1_prox(double weight) { return {.penalty = Penalty{weight}}; }
inline Prox box_prox(double lower, double upper) { return {.penalty = Penalty{0, lower, upper}}; }

}  // namespace longsteps
