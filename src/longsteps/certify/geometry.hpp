#pragma once

#include <span>
#include <vector>

#include "longsteps/proof/certificate.hpp"
#include "longsteps/sdp/dense.hpp"

namespace longsteps {

/// The inequality Q_ij >= 0, where index N + 1 is the minimiser.
struct Pair {
  std::size_t i;
  std::size_t j;
  auto operator<=>(const Pair&) const = default;
};

/// The expected sizes of the unknowns, by which the problem is scaled to about 1.
struct Scales {
  double centre = 0;  ///< Basis vector i is along g_i - centre * x_i.
  std::vector<double> gradients;
  double start = 1;
  double value = 1;
};

/// A method's points and gradients as columns, in a basis whose Gram matrix is the unknown.
///
/// With z = x - g, p = (g - q x) / (1 - q) and v = f - (1 - q) |p|^2 / 2 - q |x|^2 / 2, each
/// inequality reads Q_ij = v_i - v_j - <p_j, z_i - z_j>, which has rank two.
struct Geometry {
  Geometry(const Setting& setting, Scales expected);

  [[nodiscard]] std::size_t last() const { return x.cols() - 2; }
  [[nodiscard]] std::size_t star() const { return x.cols() - 1; }
  [[nodiscard]] std::size_t order() const { return x.rows(); }

  /// What Q_ij is divided by to make its terms about 1.
  [[nodiscard]] double size_of(const Pair& pair) const { return sizes_(pair.i, pair.j); }

  /// Whether the pair is an inequality of the problem.
  [[nodiscard]] bool has(const Pair& pair) const {
    return pair.i != pair.j && (anchored || pair.i != star());
  }

  /// Q_ij / size_of for every pair.
  [[nodiscard]] sdp::Dense slacks(const sdp::Dense& gram, std::span<const double> v) const;

  Scales scales;
  Criterion criterion;
  double q;
  /// False for `grad` without kappa: nothing then ties x_0 to x*, and the problem would have no
  /// solution if it kept their distance as an unknown.
  bool anchored;
  double unit;  ///< The objective is the worst case divided by this.
  sdp::Dense x;
  sdp::Dense g;
  sdp::Dense z;
  sdp::Dense p;

 private:
  sdp::Dense sizes_;
};

/// Enough for the joined schedules, and a good start for others: neighbours, the minimiser, the
/// last point, and for each step the points out to the nearest step on each side that is as long.
std::vector<Pair> likely_pairs(const Setting& setting, const Geometry& geometry);

}  // namespace longsteps
