#include "longsteps/certify/feasible.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

using sdp::add_scaled;
using sdp::Dense;
using sdp::dot;

constexpr std::size_t kMostPoints = 24;

/// f - v at point i, for vectors in orthonormal coordinates.
double value_shift(double q, std::span<const double> p, std::span<const double> x) {
  return ((1 - q) * dot(p, p) + q * dot(x, x)) / 2;
}

}  // namespace

FeasiblePoints::FeasiblePoints(const Setting& setting, const Geometry& geometry)
    : setting_(setting), geometry_(geometry) {
  const std::size_t order = geometry.order();
  const double q = geometry.q;
  Dense gram(order, order);
  std::vector<double> v(geometry.star());
  const auto weight_of = [](int k) { return k < 10 ? 0.95 - 0.09 * k : std::pow(0.5, k - 6); };
  for (int k = 0; k < 20; ++k) {
    const double weight = weight_of(k);
    const double curvature = q + (1 - q) * weight;
    const double start = info(geometry.criterion).initial == Measure::gap
                             ? std::sqrt(0.1 / curvature)
                             : std::sqrt(0.05);
    std::vector<double> basis(order);
    if (geometry.anchored) basis.back() = start / geometry.x(order - 1, 0);
    for (std::size_t i = 0; i <= geometry.last(); ++i) {
      const double x = dot(geometry.x.col(i), basis) + (geometry.anchored ? 0 : start);
      basis[i] = (curvature * x - dot(geometry.g.col(i), basis)) / geometry.g(i, i);
      v[i] += (1 - q) * weight * (1 - weight) * x * x / 2;
      const std::size_t extra = geometry.extra(i + 1);
      if (geometry.has({i, i})) {
        const double share =
            0.5 * std::sin(static_cast<double>(k * (i + 1)));  // Of the allowed error.
        basis[extra] = share * geometry.error * curvature * x / geometry.scales.gradients[extra];
      } else if (geometry.prox && i < setting.extras()) {
        const double bend = weight_of(7 * k % 20) / 4;  // r is bend x^2 / 2.
        const auto point = [&] {
          return dot(geometry.x.col(extra), basis) + (geometry.anchored ? 0 : start);
        };
        basis[extra] =
            bend * point() / (geometry.g(extra, extra) - bend * geometry.x(extra, extra));
        v[extra] += bend * point() * point() / 2;
        if (i == 0 && geometry.counts_first_r) v[geometry.prox_node(0)] += bend * start * start / 2;
      }
    }
    add_symmetric(gram, 1, basis, basis);
  }
  points_.push_back(candidate(std::move(gram), std::move(v)));
}

FeasiblePoints::Candidate FeasiblePoints::candidate(Dense gram, std::vector<double> v) const {
  const auto measure = [&](Measure which, std::size_t i) {
    const auto square = [&](const Dense& vectors) {
      return sdp::bilinear(vectors.col(i), gram, vectors.col(i));
    };
    const double r =
        geometry_.prox && (i > 0 || geometry_.counts_first_r) ? v[geometry_.prox_node(i)] : 0;
    const double gap =
        v[i] + r +
        ((1 - geometry_.q) * square(geometry_.p) + geometry_.q * square(geometry_.x)) / 2;
    return pick(which, gap, square(geometry_.directions), square(geometry_.x));
  };
  const double final = measure(info(geometry_.criterion).final, geometry_.last());
  const double initial = measure(info(geometry_.criterion).initial, 0);
  Dense slacks = geometry_.slacks(gram, v);
  return {std::move(gram), std::move(v), std::move(slacks), final, initial, final / initial};
}

double FeasiblePoints::share_needed(const Candidate& iterate, const Candidate& safe) const {
  // Each slack must end up clear of the rounding in it, and of zero by half its violation.
  double largest = 0;
  for (std::size_t a = 0; a < iterate.gram.cols(); ++a)
    largest = std::max(largest, iterate.gram(a, a));
  const double rounding = 4e-16 * largest;
  double share = 0;
  for (std::size_t j = 0; j <= geometry_.star(); ++j) {
    for (std::size_t i = 0; i <= geometry_.star(); ++i) {
      const double lack = rounding - iterate.slacks(i, j);
      if (geometry_.has({i, j}) && lack > 0)
        share =
            std::max(share, 1.5 * lack / std::max(safe.slacks(i, j) - iterate.slacks(i, j), lack));
    }
  }
  return std::min(share, 1.0);
}

void FeasiblePoints::offer(const Dense& gram, std::span<const double> free) {
  const Candidate iterate = candidate(gram, geometry_.values_of(free));
  const Candidate* partner = nullptr;
  double best_share = 0;
  double best_ratio = ratio();
  for (const Candidate& safe : points_) {
    const double share = share_needed(iterate, safe);
    const double mixed = std::lerp(iterate.final, safe.final, share) /
                         std::lerp(iterate.initial, safe.initial, share);
    if (share < 1 && mixed > best_ratio)
      std::tie(partner, best_share, best_ratio) = std::tuple(&safe, share, mixed);
  }
  if (partner == nullptr) return;
  Dense mixed_gram(gram.rows(), gram.cols());
  std::vector<double> mixed_v(iterate.v.size());
  for (const auto& [point, share] :
       {std::pair(&iterate, 1 - best_share), std::pair(partner, best_share)}) {
    add_scaled(mixed_gram.all(), share, point->gram.all());
    add_scaled(mixed_v, share, point->v);
  }
  points_.push_back(candidate(std::move(mixed_gram), std::move(mixed_v)));
  if (points_.size() > kMostPoints) points_.erase(points_.begin() + 1);
}

std::optional<Witness> FeasiblePoints::check(const Candidate& point) const {
  Dense factor = point.gram;
  if (!cholesky(factor)) return std::nullopt;
  const Dense g = inner_products(factor, geometry_.g);
  const Dense p = inner_products(factor, geometry_.p);
  const Dense x = inner_products(factor, geometry_.x);
  Coordinates gradients;
  std::vector<double> values;
  for (std::size_t i = 0; i <= geometry_.last(); ++i) {
    gradients.emplace_back(g.col(i).begin(), g.col(i).end());
    values.push_back(point.v[i] + value_shift(geometry_.q, p.col(i), x.col(i)));
  }
  WitnessExtras extras;
  for (std::size_t k = 1; k <= setting_.extras(); ++k) {
    const std::size_t a = geometry_.extra(k);
    std::vector<double>& vector = extras.vectors.emplace_back(factor.cols());
    for (std::size_t b = 0; b <= a; ++b) vector[b] = geometry_.scales.gradients[a] * factor(a, b);
    if (geometry_.prox) extras.prox_values.push_back(point.v[a]);
  }
  if (geometry_.counts_first_r) extras.first_r = point.v[geometry_.prox_node(0)];
  std::vector<double> start(x.col(0).begin(), x.col(0).end());
  if (!geometry_.anchored) {
    // Q_*i >= 0 asks only that <g_i, x_0 - x*> be large, and the gradients are independent.
    const Dense z = inner_products(factor, geometry_.z);
    for (std::size_t i = 0; i <= geometry_.last() + (geometry_.prox ? setting_.extras() : 0); ++i)
      start[i] = 2 * (point.v[i] + std::abs(dot(g.col(i), z.col(i)))) / geometry_.g(i, i);
    solve_lower(factor, sdp::Op::plain, start);
  }
  return check_witness(setting_, start, gradients, values, extras);
}

std::optional<Witness> FeasiblePoints::witness(double least) const {
  for (auto point = points_.rbegin(); point != points_.rend() && point->ratio > least; ++point) {
    if (auto checked = check(*point)) return checked->ratio > least ? checked : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace longsteps
