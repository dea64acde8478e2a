// Each kind of method through the public library alone, on a problem whose minimiser is known.

#include <cmath>
#include <iostream>
#include <longsteps/longsteps.hpp>

int main() {
  // f = sum (j + 1) (x_j - 1)^2 / 2
  const auto function = [](std::span<const double> x, std::span<double> g) {
    double f = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      g[j] = static_cast<double>(j + 1) * (x[j] - 1);
      f += g[j] * (x[j] - 1) / 2;
    }
    return f;
  };
  int failures = 0;
  for (const char* name : {"obs-f", "chebyshev-gap", "nesterov", "optista", "bb", "lbfgs", "cg"}) {
    const auto plan = longsteps::make_plan({.schedule = name});
    const std::vector<double> x0(37);
    const longsteps::RunOptions options{.tolerance = 1e-9};
    const auto result = plan.needs_L() ? longsteps::minimize(plan, function, 40, x0, options)
                                       : longsteps::minimize(plan, function, x0, options);
    std::cout << name << ": " << result.message << '\n';
    for (const double entry : result.x) failures += std::abs(entry - 1) <= 1e-9 ? 0 : 1;
  }
  return failures == 0 ? 0 : 1;
}
