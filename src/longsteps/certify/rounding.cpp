#include "longsteps/certify/rounding.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "longsteps/schedule/chebyshev.hpp"

namespace longsteps {
namespace {

/// For each i, the largest |t^power times the product of the first i factors| on a grid of
/// Chebyshev nodes.
std::vector<double> running_maxima(std::span<const double> steps, double q, double power,
                                   const std::function<bool()>& stop) {
  constexpr std::size_t kBlock = 8;  // Steps between rescalings, which keep every product in range.
  constexpr std::size_t kLanes = 8;
  const std::size_t nodes =
      kLanes * (128 + (steps.size() <= 2000 ? 2 * steps.size() : steps.size() / 2));
  std::vector<double> maxima(steps.size() + 1);
  maxima[0] = 1;
  for (std::size_t first = 0; first < nodes && !(stop && stop()); first += kLanes) {
    std::array<double, kLanes> t{};
    std::array<double, kLanes> value{};
    std::array<double, kLanes> scale{};
    std::array<int, kLanes> exponent{};
    for (std::size_t k = 0; k < kLanes; ++k) {
      const double angle =
          std::numbers::pi / 2 * static_cast<double>(first + k) / static_cast<double>(nodes - 1);
      t[k] = std::lerp(q, 1, std::pow(std::sin(angle), 2));
      value[k] = std::pow(t[k], power);
    }
    for (std::size_t i = 0; i < steps.size(); ++i) {
      for (std::size_t k = 0; k < kLanes && i % kBlock == 0; ++k) {
        if (i > 0 && value[k] > 1e-30 && value[k] < 1e30) continue;
        int shift = 0;
        value[k] = std::frexp(value[k], &shift);
        exponent[k] += shift;
        scale[k] = exponent[k] < -600 ? 0 : std::ldexp(1.0, exponent[k]);
      }
      double most = maxima[i + 1];
      for (std::size_t k = 0; k < kLanes; ++k) {
        value[k] *= std::abs(1 - steps[i] * t[k]);
        most = std::max(most, value[k] * scale[k]);
      }
      maxima[i + 1] = most;
    }
  }
  return maxima;
}

/// Each next root is the one where the product so far is largest.
std::vector<double> in_leja_order(std::vector<double> steps) {
  std::vector<double> height(steps.size());
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    std::size_t best = i + 1;
    for (std::size_t j = i + 1; j < steps.size(); ++j) {
      // A repeated root has height 0, but its copies must still be spread out.
      if (steps[j] != 0) height[j] += std::log(std::max(std::abs(1 - steps[i] / steps[j]), 1e-12));
      if (height[j] > height[best]) best = j;
    }
    std::swap(steps[i + 1], steps[best]);
    std::swap(height[i + 1], height[best]);
  }
  return steps;
}

}  // namespace

/// Step i is rounded at the size of h_i g and of the point, and the later steps carry that error
/// on.
Magnification magnification(std::span<const double> steps, const Assumptions& assumes,
                            const std::function<bool()>& stop) {
  const double q = assumes.kappa ? 1 / *assumes.kappa : 0;
  const std::vector<double> sizes = running_maxima(steps, q, 0, stop);
  const std::vector<double> tails =
      running_maxima(std::vector(steps.rbegin(), steps.rend()), q, 0.5, stop);
  Magnification found{std::ranges::max(sizes)};
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const double made = std::abs(steps[i]) * std::max(1.0, sizes[i]) + std::max(1.0, sizes[i + 1]);
    found.rounding += made * tails[steps.size() - 1 - i];
  }
  if (!std::isfinite(found.peak + found.rounding)) found.rounding = INFINITY;
  return found;
}

std::vector<double> in_stable_order(std::span<const double> steps, const Assumptions& assumes) {
  std::vector<double> best(steps.begin(), steps.end());
  std::vector<double> sorted = best;
  std::ranges::sort(sorted, std::greater());
  std::vector<double> samarskii(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
    samarskii[i] = sorted[stable_order(steps.size(), i) - 1];
  std::ranges::reverse(sorted);
  double least = magnification(best, assumes).rounding;
  for (const std::vector<double>& order : {samarskii, in_leja_order(sorted)}) {
    const double rounding = magnification(order, assumes).rounding;
    if (rounding >= least) continue;
    least = rounding;
    best = order;
  }
  return best;
}

}  // namespace longsteps
