#include "longsteps/method/audit.hpp"

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

/// The bend that float32 can give a quadratic's gradient, even where nothing shows that precision.
constexpr double kHiddenBend = 1e-5;
/// With no values, how much the stationarity must have grown for a run to have gone uphill.
constexpr double kRise = 100;

}  // namespace

Ending Audit::review(Ending proposed, const Case& run, std::vector<Guarantee>& guarantees) {
  const Assumptions& assumes = run.plan.assumptions();
  const Reading& last = run.last;
  const bool worthless = failed(proposed.status);
  if (worthless) guarantees.clear();
  // Only a start can lie outside the domain of r.
  const bool bad_value =
      last.value && !std::isfinite(*last.value) && (run.steps > 0 || std::isnan(*last.value));
  if (bad_value || !std::isfinite(last.stationarity) || !std::isfinite(vectors_.norm(last.x))) {
    guarantees.clear();
    return worthless ? proposed : plain_ending(Status::diverged, run.steps);
  }
  if (run.steps == 0 || (worthless && run.plan.needs_L())) return proposed;

  // The first refutation explains the run. A measured accuracy stands without these assumptions,
  // and a run that was cut short stays one that can be resumed.
  std::optional<Ending> refutation;
  const auto refutes = [&](std::optional<Ending> found, auto rests_on_it) {
    if (!found) return;
    std::erase_if(guarantees, rests_on_it);
    if (!refutation) refutation = std::move(found);
  };
  const auto all = [](const Guarantee&) { return true; };
  if (proposed.status != Status::converged || !guarantees.empty())
    refutes(prox_.fault(run.from_prox), all);
  const bool measured = proposed.success && proposed.status != Status::completed;
  if (measured && guarantees.empty()) return proposed;

  if (run.plan.needs_L()) refutes(watch_.compare(run.first, last, run.steps), all);
  if (assumes.quadratic)
    refutes(test_quadratic(run), [](const Guarantee& one) { return one.assumes.quadratic; });
  if (assumes.kappa && run.plan.needs_L()) {
    std::optional<Ending> found = watch_.compare(run.first, last, run.steps, assumes.kappa);
    refutes(found ? found : test_guarantees(run, guarantees),
            [](const Guarantee& one) { return one.assumes.kappa.has_value(); });
  }
  if (proposed.status == Status::completed && guarantees.empty() && !refutation)
    refutation = test_descent(run);
  if (!refutation || measured || was_cut_short(proposed.status)) return proposed;
  guarantees.clear();
  return *refutation;
}

bool Audit::is_rounding(const Case& run, double error, double L) {
  return watch_.excuses(run.last, error,
                        L * (vectors_.norm(run.first.x) + vectors_.norm(run.last.x)));
}

double Audit::mapping_at(const Reading& point, double L) {
  if (!oracle_.has_prox()) return vectors_.norm(point.g);
  vectors_.combine(point_, {{1, point.x}, {-1 / L, point.g}});
  vectors_.prox(point_, point_, 1 / L, Vec::none);
  return L * vectors_.distance(point_, point.x);
}

bool Audit::is_feasible(Vec x, double L) {
  if (!oracle_.has_opaque_prox()) return true;
  oracle_.project(point_, x, 1 / L);
  return vectors_.distance(point_, x) <= 100 * oracle_.epsilon() * vectors_.norm(x);
}

/// The gradient of a quadratic at the midpoint is the mean of those at the ends.
std::optional<Ending> Audit::test_quadratic(const Case& run) {
  const double moved = vectors_.distance(run.first.x, run.last.x);
  if (moved == 0) return std::nullopt;
  const double change = vectors_.distance(run.first.g, run.last.g);
  vectors_.combine(point_, {{1, run.first.x}, {0.5, run.last.x, run.first.x}});
  oracle_.gradient(slope_, point_);
  vectors_.combine(slope_, {{0.5, slope_, run.first.g}, {0.5, slope_, run.last.g}});
  const double bend = vectors_.norm(slope_);
  const double L = run.plan.needs_L() ? run.L : change / moved;
  if (std::isfinite(bend) && is_rounding(run, bend - kHiddenBend * change, L)) return std::nullopt;
  return failure(Status::not_quadratic,
                 "Not quadratic: halfway from the first point to the last, the gradient is {:.2g} "
                 "from the mean of theirs. Leave out `quadratic`, and use no method that needs it.",
                 bend);
}

/// Strong convexity bounds what a guarantee starts from by the first gradient mapping, and
/// smoothness bounds the last one by what the guarantee ends at.
std::optional<Ending> Audit::test_guarantees(const Case& run,
                                             const std::vector<Guarantee>& guarantees) {
  if (guarantees.empty() || std::isnan(run.origin.mapping)) return std::nullopt;
  const double kappa = run.plan.assumptions().kappa.value_or(1);
  const bool prox = oracle_.has_prox();
  const double to_distance = prox ? 4 : 1;
  double growth = INFINITY;  // Of the mapping's square.
  for (const Guarantee& one : guarantees) {
    const CriterionInfo& is = info(one.criterion);
    const double initial =
        pick<double>(is.initial, prox ? INFINITY : kappa / 2, 1, to_distance * kappa * kappa);
    growth = std::min(growth, one.factor * initial * pick<double>(is.final, 2, 1, to_distance));
  }
  const double allowed = std::sqrt(growth) * run.origin.mapping;
  const double found = mapping_at(run.last, run.L);
  // Long steps magnify rounding by up to the longest of them.
  const auto steps = static_cast<double>(run.steps);
  const double magnified = std::min(kappa, steps * steps);
  const double scale = run.origin.mapping + run.L * vectors_.norm(run.last.x);
  if (!(found > allowed + 10 * oracle_.epsilon() * magnified * scale) ||
      is_rounding(run, found - allowed, run.L) ||
      watch_.measures_as_rounding(run.last, (found - allowed) / magnified))
    return std::nullopt;
  return failure(
      Status::kappa_too_small,
      "Kappa too small: the gradient norm is {:.3g}, and with a kappa of {:.6g} it would "
      "be at most {:.3g}. Give a larger `kappa`, or none.",
      found, kappa, allowed);
}

/// Steps with no guarantee must not end above their start.
std::optional<Ending> Audit::test_descent(const Case& run) {
  if (run.plan.needs_values()) return std::nullopt;  // Its answer is its best point.
  const Reading& last = run.last;
  const double before = run.origin.value;
  const bool by_value = last.value && std::isfinite(before);
  if (by_value && !(*last.value - before > std::sqrt(oracle_.epsilon()) * std::abs(before)))
    return std::nullopt;
  const double L = run.plan.needs_L() ? run.L : 1 / last.step;
  const double found = mapping_at(last, L);
  if (by_value) {  // A true rise has a slope that points along the way that the run has come.
    vectors_.combine(point_, {{1, last.x, run.first.x}});
    if (!(vectors_.dot(run.from_prox.residual, point_) >= 0)) return std::nullopt;
  } else if (!(found > kRise * run.origin.mapping)) {
    return std::nullopt;
  }
  if (is_rounding(run, found, L)) return std::nullopt;
  return failure(Status::diverged,
                 "Diverged: these steps ended above their start, as {} rose from {:.6g} to {:.6g}. "
                 "They may be too long, or in an order that magnifies rounding; check them with "
                 "certify.",
                 by_value ? "F" : "the gradient norm", by_value ? before : run.origin.mapping,
                 by_value ? last.value.value_or(0) : found);
}

}  // namespace longsteps
