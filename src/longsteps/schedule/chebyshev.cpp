#include "longsteps/schedule/chebyshev.hpp"

#include <fmt/format.h>

#include <limits>
#include <numbers>

namespace longsteps {
namespace {

constexpr double kLongestInDouble = 131071;

/// Half the height of the first lobe of t P^2, by a search in thirds.
double gap_of_grad_dist(double m) {
  const double a = std::numbers::pi / (4 * m);
  const auto lobe = [=](double u) {
    return std::pow(std::sin(a) * std::sin(2 * m * u) / m, 2) / (std::sin(u) * std::sin(u + 2 * a));
  };
  double low = 0;
  double high = 2 * a;
  for (int round = 0; round < 60; ++round) {
    const double third = (high - low) / 3;
    if (lobe(low + third) < lobe(high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return lobe((low + high) / 2) / 2;
}

/// The distance falls by cosh(n angle) in n steps.
double angle_of(double kappa) { return std::log1p(2 * (std::sqrt(kappa) + 1) / (kappa - 1)); }

}  // namespace

std::uint64_t chebyshev_length(double kappa, double fall) {
  const double steps = std::acosh(fall > 1 ? std::min(fall, 1e30) : 1) / angle_of(kappa);
  return static_cast<std::uint64_t>(std::clamp(std::ceil(steps), 1.0, 1e15));
}

/// The curvature 1 attains each, but for the gap of chebyshev-grad-dist, which needs a tiny one.
std::vector<Guarantee> chebyshev_guarantees(Criterion own, std::uint64_t n,
                                            std::optional<double> kappa) {
  const Assumptions quadratic{.quadratic = true};
  const auto steps = static_cast<double>(n);
  if (own == Criterion::gap) {
    const double square = (2 * steps + 1) * (2 * steps + 1);
    return {{Criterion::gap, 0.5 / square, true, quadratic},
            {Criterion::grad, 2 / square, true, quadratic}};
  }
  if (own == Criterion::grad_dist) {
    const double m = steps + 1;
    return {{Criterion::grad_dist, std::pow(std::tan(std::numbers::pi / (4 * m)) / m, 2), true,
             quadratic},
            {Criterion::gap, gap_of_grad_dist(m), !kappa, quadratic}};
  }
  const double condition = kappa.value_or(1);
  const double dist = n == 0 ? 1 : std::pow(std::cosh(steps * angle_of(condition)), -2);
  std::vector<Guarantee> guarantees;
  for (const auto& [criterion, share] : {std::pair(Criterion::dist, 1.0),
                                         {Criterion::gap_ratio, 1.0},
                                         {Criterion::gap, 0.5},
                                         {Criterion::grad, 2.0},
                                         {Criterion::grad_dist, 1.0}}) {
    const double least =
        condition > 1 ? std::numeric_limits<double>::min() : 0;  // Zero would be a false claim.
    guarantees.push_back(
        {criterion, std::max(share * dist, least), share * dist >= least, {kappa, false, 0, true}});
  }
  return guarantees;
}

/// The iterates grow by about n^2 on the way, and with a kappa by no more than that.
std::string chebyshev_caution(std::uint64_t n, std::optional<double> kappa) {
  if (std::min(static_cast<double>(n), std::sqrt(kappa.value_or(INFINITY))) <= kLongestInDouble)
    return {};
  return fmt::format(
      "a pass of {} Chebyshev steps magnifies rounding so much that double precision may not reach "
      "its guarantee; repeat a pass of at most {} steps",
      n, kLongestInDouble);
}

}  // namespace longsteps
