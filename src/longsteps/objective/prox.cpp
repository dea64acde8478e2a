#include "longsteps/objective/prox.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The slope + s nearest to 0, over the subgradients s of entry j.
double least_slope(const Penalty& r, std::span<const double> x, std::size_t j, double slope) {
  if (j + r.spared >= x.size()) return slope;
  if (x[j] < r.lower_at(j) || x[j] > r.upper_at(j)) return kInfinity;
  const double least = x[j] == r.lower_at(j) ? -kInfinity : x[j] > 0 ? r.l1 : -r.l1;
  const double most = x[j] == r.upper_at(j) ? kInfinity : x[j] < 0 ? -r.l1 : r.l1;
  return slope + std::clamp(-slope, least, most);
}

}  // namespace

void Penalty::check() const {
  if (!(l1 >= 0 && std::isfinite(l1))) fail("`l1`: give a finite weight of at least 0");
  if (!(lower <= upper && lower < kInfinity && upper > -kInfinity))
    fail("the box from {} to {} is empty; give a `lower` that is at most `upper`", lower, upper);
}

double Penalty::value(std::span<const double> x) const {
  double sum = 0;
  bool outside = false;
  for (std::size_t j = 0; j + spared < x.size(); ++j) {
    sum += std::abs(x[j]);
    outside = outside || x[j] < lower_at(j) || x[j] > upper_at(j);
  }
  return outside ? kInfinity : l1 * sum;
}

double Penalty::stationarity(std::span<const double> x, std::span<const double> g,
                             std::span<double> residual) const {
  for (std::size_t j = 0; j < x.size(); ++j) residual[j] = least_slope(*this, x, j, g[j]);
  return kernels::norm(residual);
}

double Penalty::mapping(std::span<const double> x, std::span<const double> g, double L) const {
  double squares = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    double entry = g[j];
    if (j + spared < x.size())
      entry = std::clamp(g[j] + std::clamp(L * x[j] - g[j], -l1, l1), L * (x[j] - upper_at(j)),
                         L * (x[j] - lower_at(j)));
    squares += entry * entry;
  }
  return std::sqrt(squares);
}

std::size_t Penalty::clip(std::span<double> x) const {
  std::size_t moved = 0;
  for (std::size_t j = 0; j + spared < x.size(); ++j) {
    moved += x[j] < lower_at(j) || x[j] > upper_at(j) ? 1 : 0;
    x[j] = std::clamp(x[j], lower_at(j), upper_at(j));
  }
  return moved;
}

double Penalty::scaled(double bound, std::size_t j) const {
  const double product = bound * scales[j];
  return product / scales[j] > bound ? std::nextafter(product, -kInfinity) : product;
}

}  // namespace longsteps
