#include "longsteps/objective/prox.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/fail.hpp"

namespace longsteps {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

void Penalty::check() const {
  if (!(l1 >= 0 && std::isfinite(l1))) fail("`l1`: give a finite weight of at least 0");
  if (!(lower <= upper && lower < kInfinity && upper > -kInfinity))
    fail("the box from {} to {} is empty; give a `lower` that is at most `upper`", lower, upper);
}

double Penalty::value(std::span<const double> x) const {
  double sum = 0;
  bool outside = false;
  for (const double entry : x.first(x.size() - spared)) {
    sum += std::abs(entry);
    outside = outside || entry < lower || entry > upper;
  }
  return outside ? kInfinity : l1 * sum;
}

double Penalty::stationarity(std::span<const double> x, std::span<const double> g) const {
  double squares = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    double least = 0;  // The subgradients of entry j run from here to `most`.
    double most = 0;
    if (j + spared < x.size()) {
      if (x[j] < lower || x[j] > upper) return kInfinity;
      least = x[j] == lower ? -kInfinity : x[j] > 0 ? l1 : -l1;
      most = x[j] == upper ? kInfinity : x[j] < 0 ? -l1 : l1;
    }
    const double left = g[j] + std::clamp(-g[j], least, most);
    squares += left * left;
  }
  return std::sqrt(squares);
}

std::size_t Penalty::clip(std::span<double> x) const {
  std::size_t moved = 0;
  for (double& entry : x.first(x.size() - spared)) {
    moved += entry < lower || entry > upper ? 1 : 0;
    entry = std::clamp(entry, lower, upper);
  }
  return moved;
}

}  // namespace longsteps
