#include "longsteps/method/prox_checks.hpp"

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

/// Of |v - x|. Exact ones miss by 3e-9, and those whose inner iteration is cut short by 2e-2.
constexpr double kInexact = 1e-6;
constexpr std::string_view kIgnoresSteps =
    "with a preconditioner or an array L, the prox gets a step for each entry, and this one "
    "ignores "
    "them, as a Euclidean projection does. Give one L for all the entries that it couples";

}  // namespace

/// Whether the prox takes the point to x.
bool ProxChecks::returns_to(Vec x, double t, Vec scales) {
  const double rounding = 100 * oracle_.epsilon();
  const double allowed =
      std::max(kInexact, rounding) * vectors_.norm(back_) + rounding * vectors_.norm(x);
  vectors_.prox(point_, point_, t, scales);
  return vectors_.distance(point_, x) <= allowed;
}

/// D = 1/2
bool ProxChecks::is_exact(Vec x, double t) {
  vectors_.combine(point_, {{1, x}, {0.5, back_}});
  return returns_to(x, t / 2, Vec::none);
}

/// D = min(M) / M, which makes the steps uniform. A projection that ignores them then fails only
/// where that matters.
bool ProxChecks::heeds_steps(Vec x, double t) {
  if (preconditioner_ == Vec::none) return true;
  vectors_.scale(uniform_, preconditioner_, preconditioner_, true);
  vectors_.scale(point_, uniform_, preconditioner_, true);
  const double least = 1 / vectors_.largest(point_);
  vectors_.scale(point_, back_, preconditioner_, true);
  vectors_.combine(point_, {{1, x}, {least, point_}});
  return returns_to(x, t * least, uniform_);
}

std::optional<Ending> ProxChecks::fault(const Reading& at) {
  if (at.prox_step == 0) return std::nullopt;
  vectors_.combine(back_, {{at.prox_step, at.residual, at.g}});
  if (!is_exact(at.x, at.prox_step)) {
    return failure(Status::stalled,
                   "Inexact prox: the prox does not return its own output when it should, so x is "
                   "only as good as the prox. Check how it uses t, give it more inner iterations, "
                   "or let it keep its state between calls.");
  }
  if (heeds_steps(at.x, at.prox_step)) return std::nullopt;
  return failure(Status::stalled, "Inexact prox: {}.", kIgnoresSteps);
}

void ProxChecks::refuse_one_that_ignores_steps(Vec x0, double t) {
  if (preconditioner_ == Vec::none || !oracle_.has_opaque_prox()) return;
  const Vec x = vectors_.make();
  vectors_.randomize(back_);
  vectors_.combine(back_, {{1, x0}, {1000 * (1 + vectors_.largest(x0)), back_}});
  vectors_.prox(x, back_, t, Vec::none);
  vectors_.combine(back_, {{1, back_, x}});
  if (is_exact(x, t) && !heeds_steps(x, t)) fail("`prox`: {}", kIgnoresSteps);
  for (const Vec used : {x, back_, point_, uniform_}) vectors_.release(used);
}

}  // namespace longsteps
