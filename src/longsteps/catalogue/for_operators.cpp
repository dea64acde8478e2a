// The schedules for linear operators: polynomials in a matrix, and diffusion to a time.

#include <cmath>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/method/precision.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {

Schedule preconditioner_of_degree(std::uint64_t degree, std::optional<double> kappa) {
  const auto square = static_cast<double>(degree * degree);
  return choose_schedule(
      {.assumes = {kappa.value_or(square)}, .schedule = "chebyshev-dist", .n = degree});
}

Schedule smoother_of_degree(std::uint64_t degree) {
  return choose_schedule({.assumes = {}, .schedule = "chebyshev-gap", .n = degree});
}

/// Fast Explicit Diffusion (Grewenig, Weickert and Bruhn 2010). A cycle of n steps covers the time
/// 2 n (n + 1) / (3 L). Scaled down to meet the time, they are the steps for a larger L.
Schedule diffusion_schedule(double time, double L, std::uint64_t cycles) {
  if (!(time > 0 && L > 0 && std::isnormal(time * L))) fail("give a finite `time` and `L` above 0");
  if (cycles == 0) fail("`cycles`: give at least 1");
  const double wanted = time * L / static_cast<double>(cycles);
  const double n = std::max(1.0, std::ceil(std::sqrt(1.5 * wanted + 0.25) - 0.5 - 1e-12));
  const Assumptions quadratic{.quadratic = true};
  if (n > static_cast<double>(longest_pass(quadratic, 0x1p-52)))
    fail("a cycle would take {:.0f} steps, which magnifies rounding too much; give more `cycles`",
         n);
  const Schedule whole = smoother_of_degree(static_cast<std::uint64_t>(n));
  const double share = wanted / (2 * n * (n + 1) / 3);
  std::vector<double> steps = whole.steps();
  for (double& h : steps) h *= share;
  std::vector<Guarantee> guarantees = whole.guarantees();
  for (Guarantee& one : guarantees) one = {one.criterion, one.factor / share, false, one.assumes};
  return custom_schedule("diffusion", std::move(steps), guarantees, quadratic, cycles);
}

}  // namespace longsteps
