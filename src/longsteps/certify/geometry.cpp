#include "longsteps/certify/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/oracle_calls.hpp"

namespace longsteps {

using sdp::add_scaled;
using sdp::Dense;

constexpr std::size_t kShortEnoughForAllPairs = 8;
/// In the catalogue, the steps that a proof ties to a long one sum to under this multiple of it.
constexpr double kReach = 5;

Geometry::Geometry(const Setting& setting, Scales expected)
    : scales(std::move(expected)),
      steps(setting.size()),
      prox(setting.assumes.prox),
      counts_first_r(setting.counts_first_r()),
      error(setting.assumes.gradient_error),
      criterion(setting.criterion),
      q(setting.q()),
      anchored(q > 0 || info(criterion).initial == Measure::distance),
      unit(scales.value),
      x(scales.gradients.size() + (anchored ? 1 : 0),
        steps + 2 + (prox ? setting.extras() : 0) + (counts_first_r ? 1 : 0)),
      g(x),
      directions(x.rows(), steps + 1),
      z(x),
      p(x),
      sizes_(x.cols(), x.cols()) {
  if (anchored) x(order() - 1, 0) = scales.start;
  for (const auto& [kind, i, from, moves] : oracle_calls(setting)) {
    const std::size_t node = kind == OracleCall::Kind::gradient ? i : extra(i);
    if (node != i) directions(node, i - 1) = scales.gradients[node];
    if (!moves.empty()) add_scaled(x.col(node), 1, x.col(from));
    for (const auto& [j, weight] : moves) add_scaled(x.col(node), -weight, directions.col(j));
    if (kind == OracleCall::Kind::prox) {
      add_scaled(z.col(node), 1, x.col(node));
      g(node, node) = p(node, node) = scales.gradients[node];
    }
    if (node != i) continue;
    add_scaled(g.col(i), scales.centre, x.col(i));
    add_scaled(z.col(i), 1 - scales.centre, x.col(i));
    add_scaled(p.col(i), (scales.centre - q) / (1 - q), x.col(i));
    g(i, i) = scales.gradients[i];
    z(i, i) = -scales.gradients[i];
    p(i, i) = scales.gradients[i] / (1 - q);
    add_scaled(directions.col(i), 1, g.col(i));
  }
  if (counts_first_r) add_scaled(z.col(prox_node(0)), 1, x.col(0));
  std::vector<double> p_norms;
  for (std::size_t i = 0; i <= star(); ++i) p_norms.push_back(sdp::norm(p.col(i)));
  for (std::size_t j = 0; j <= star(); ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      double squares = 0;
      for (std::size_t a = 0; a < order(); ++a)
        squares += (z(a, i) - z(a, j)) * (z(a, i) - z(a, j));
      sizes_(i, j) = sizes_(j, i) = std::sqrt(squares) * std::max(p_norms[i], p_norms[j]);
    }
    if (has({j, j})) sizes_(j, j) = sdp::dot(error_side(j, 1), error_side(j, 1));
  }
  if (counts_first_r) sizes_(prox_node(0), star()) = 1;
}

std::vector<double> Geometry::values_of(std::span<const double> free) const {
  std::vector<double> v(star());
  for (std::size_t i = 0; i < v.size(); ++i) v[i] = is_prox(i) ? -free[i] : free[i];
  return v;
}

std::vector<double> Geometry::error_side(std::size_t j, double sign) const {
  std::vector<double> side(order());
  add_scaled(side, error, g.col(j));
  side[extra(j + 1)] = sign * scales.gradients[extra(j + 1)];
  return side;
}

Dense Geometry::slacks(const Dense& gram, std::span<const double> v) const {
  const Dense products = inner_products(z, gram * p);
  Dense out(x.cols(), x.cols());
  const auto value = [&](std::size_t i) { return i == star() ? 0 : v[i]; };
  for (std::size_t j = 0; j <= star(); ++j) {
    for (std::size_t i = 0; i <= star(); ++i) {
      if (i != j && has({i, j}))
        out(i, j) = (value(i) - value(j) - products(i, j) + products(j, j)) / sizes_(i, j);
    }
    if (has({j, j}))
      out(j, j) = sdp::bilinear(error_side(j, 1), gram, error_side(j, -1)) / sizes_(j, j);
  }
  return out;
}

std::vector<Pair> likely_pairs(const Setting& setting, const Geometry& geometry) {
  const std::size_t last = geometry.last();
  const auto step = [&](std::size_t i) { return std::abs(setting.weight(i + 1, i)); };
  std::set<Pair> pairs;
  const auto add = [&](const Pair& pair) {
    if (geometry.has(pair)) pairs.insert(pair);
    if (!geometry.prox) return;
    // The proofs for r tie the same points as those for f, and the points just after them.
    const auto node = [&](std::size_t k) { return k == geometry.star() ? k : geometry.extra(k); };
    for (const std::size_t i : {pair.i, pair.i < last ? pair.i + 1 : pair.i}) {
      if (i > 0 && pair.j > 0 && geometry.has({node(i), node(pair.j)}))
        pairs.insert({node(i), node(pair.j)});
    }
  };
  for (std::size_t i = 0; i <= last; ++i) {
    add({i, geometry.star()});
    add({geometry.star(), i});
    add({last, i});
    if (info(setting.criterion).initial == Measure::gap || geometry.prox) add({0, i});
    for (std::size_t j = 0; j <= last && last <= kShortEnoughForAllPairs; ++j) add({i, j});
    if (i == last) break;
    add({i + 1, i});
    if (geometry.error > 0) add({i, i});
    // Out to the nearest step that is as long. Where steps keep growing there is none, and
    // without a limit half of all pairs would be taken.
    const double reach = setting.coefficients.empty() ? kReach * step(i) : 0;
    double passed = 0;
    for (std::size_t j = i + 1; j <= last; ++j) {
      add({i, j});
      if (j == last) break;
      passed += step(j);
      if (step(j) >= step(i) || passed > reach) break;
    }
    passed = 0;
    for (std::size_t j = i; j-- > 0;) {
      add({i, j});
      passed += step(j);
      if (step(j) >= step(i) || passed > reach) break;
    }
  }
  // The prox of the mapping, and r at the start, are tied to every point of r.
  for (std::size_t node = last + 1; geometry.prox && node <= geometry.star(); ++node) {
    const auto tie = [&](const Pair& pair) {
      if (geometry.has(pair)) pairs.insert(pair);
    };
    if (geometry.counts_first_r) tie({geometry.prox_node(0), node});
    if (!setting.measures_mapping()) continue;
    tie({geometry.extra(last + 1), node});
    tie({node, geometry.extra(last + 1)});
  }
  return {pairs.begin(), pairs.end()};
}

}  // namespace longsteps
