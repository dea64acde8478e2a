#pragma once

#include <span>
#include <vector>

#include "longsteps/proof/certificate.hpp"
#include "longsteps/sdp/dense.hpp"

namespace longsteps {

/// The interpolation inequality between two nodes. A node paired with itself stands for the bound
/// on the error in its gradient.
struct Pair {
  std::size_t i;
  std::size_t j;
  auto operator<=>(const Pair&) const = default;
};

/// The expected sizes of the unknowns, by which the problem is scaled to about 1.
struct Scales {
  double centre = 0;              ///< Basis vector i is along g_i - centre * x_i.
  std::vector<double> gradients;  ///< And after them any subgradients or errors.
  double start = 1;
  double value = 1;
};

/// A method's points and gradients as columns, in a basis whose Gram matrix is the unknown.
///
/// The basis has one vector for each gradient, then one for each subgradient or error, and x_0. The
/// nodes are the points 0..N of f, then those that a prox returns, then x_0 again if r counts
/// there, and last the minimiser.
///
/// With z = x - g, p = (g - q x) / (1 - q) and v = f - (1 - q) |p|^2 / 2 - q |x|^2 / 2, each
/// inequality reads Q_ij = v_i - v_j - <p_j, z_i - z_j>, which has rank two. Those of r have the
/// same form, with z = x, p = s and v = r.
struct Geometry {
  Geometry(const Setting& setting, Scales expected);

  [[nodiscard]] std::size_t last() const { return steps; }
  /// The node of prox k, which is also the basis vector of its subgradient, or of error k - 1.
  [[nodiscard]] std::size_t extra(std::size_t k) const { return steps + k; }
  [[nodiscard]] bool is_prox(std::size_t node) const { return node > steps && node < star(); }
  [[nodiscard]] bool is_first_r(std::size_t node) const {
    return counts_first_r && node + 1 == star();
  }
  [[nodiscard]] std::size_t prox_node(std::size_t k) const {
    return k == 0 ? star() - 1 : extra(k);
  }
  /// The solver's variables are v for f and -v for r, since each of its rows adds one and subtracts
  /// one.
  [[nodiscard]] std::vector<double> values_of(std::span<const double> free) const;
  [[nodiscard]] std::size_t star() const { return x.cols() - 1; }
  [[nodiscard]] std::size_t order() const { return x.rows(); }

  /// What Q_ij is divided by to make its terms about 1.
  [[nodiscard]] double size_of(const Pair& pair) const { return sizes_(pair.i, pair.j); }

  /// Whether the pair is an inequality of the problem.
  [[nodiscard]] bool has(const Pair& pair) const {
    if (pair.i == pair.j) return error > 0 && pair.i < last();
    if (is_first_r(pair.j)) return false;  // It has no subgradient.
    if (pair.i == star() || pair.j == star()) return anchored || pair.i != star();
    return is_prox(pair.i) == is_prox(pair.j);
  }

  /// Q_ij / size_of for every pair.
  [[nodiscard]] sdp::Dense slacks(const sdp::Dense& gram, std::span<const double> v) const;

  /// eps g_j + sign e_j. The bound on error j is the inner product of the two signs.
  [[nodiscard]] std::vector<double> error_side(std::size_t j, double sign) const;

  Scales scales;
  std::size_t steps;
  bool prox;
  bool counts_first_r;
  double error;
  Criterion criterion;
  double q;
  /// False for `grad` without kappa: nothing then ties x_0 to x*, and the problem would have no
  /// solution if it kept their distance as an unknown.
  bool anchored;
  double unit;  ///< The objective is the worst case divided by this.
  sdp::Dense x;
  sdp::Dense g;           ///< For a node of the prox, its subgradient.
  sdp::Dense directions;  ///< What each step moves against. The last is g_N, or its mapping.
  sdp::Dense z;
  sdp::Dense p;

 private:
  sdp::Dense sizes_;
};

/// Enough for the joined schedules, and a good start for others: neighbours, the minimiser, the
/// last point, and for each step the points out to the nearest step on each side that is as long.
std::vector<Pair> likely_pairs(const Setting& setting, const Geometry& geometry);

}  // namespace longsteps
