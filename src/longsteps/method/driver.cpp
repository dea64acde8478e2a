#include "longsteps/method/driver.hpp"

#include <cmath>

#include "longsteps/method/run.hpp"
#include "longsteps/vectors/metric.hpp"

namespace longsteps {
namespace {

void check_run(const Plan& plan, std::optional<double> L, const RunOptions& options) {
  if (plan.needs_L() && !L)
    fail("{} needs `L`; give it, or use adaptive, which needs none", plan.name());
  if (L && !(*L > 0 && std::isfinite(*L)))
    fail("L is {}; give a finite bound above 0 on the curvature", *L);
  if (options.observe_every == 0) fail("observe_every is 0; give at least 1");
  if (!(options.noise >= 0)) fail("noise is {}; give at least 0", options.noise);
  if (options.tolerance && !(*options.tolerance >= 0))
    fail("`tolerance`: give a gradient norm of at least 0");
  if (options.time_limit && !(*options.time_limit > 0))
    fail("`time_limit`: give a number of seconds above 0");
  if (options.open_ended() && plan.size() == 0)
    fail("a schedule with no steps cannot be repeated to an accuracy; give a longer one");
}

}  // namespace

Finish drive(const Plan& plan, Vectors& vectors, std::optional<double> L, const RunOptions& options,
             const Start& start) {
  check_run(plan, L, options);
  if (plan.needs_values() && start.prox_lacks_value)
    fail("{} compares values, so `prox` must also give the value of its term", plan.name());
  Plan chosen = vectors.facts().prox == ProxKind::none ? plan : plan.with_prox();
  // A run that release 1.2 paused goes on with the steps that it began with.
  if (start.resume == nullptr || start.resume->numbers.contains("start_value"))
    chosen = chosen.fitted_to(options);
  std::optional<Metric> metric;
  if (start.preconditioner != Vec::none) metric.emplace(vectors, start.preconditioner);
  Finish end =
      driver::Run(chosen, metric ? *metric : vectors, L.value_or(1), options, start).finish();
  if (metric && end.gradient != Vec::none)
    vectors.scale(end.gradient, end.gradient, start.preconditioner, true);
  return end;
}

}  // namespace longsteps
