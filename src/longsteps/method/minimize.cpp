#include "longsteps/method/minimize.hpp"

#include <array>
#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/method/driver.hpp"
#include "longsteps/vectors/host_vectors.hpp"

namespace longsteps {
namespace {

void check_arguments(std::span<const double> x0, const RunOptions& options) {
  const Prox& prox = options.prox;
  const std::vector<double>& scales = options.preconditioner;
  if (!std::ranges::all_of(x0, [](double entry) { return std::isfinite(entry); }))
    fail("the starting point has an entry that is not finite");
  if (scales.empty()) {
    if (prox.apply_each && !prox.apply)
      fail("apply_each is for a `preconditioner`; give one, or give the prox as apply");
    return;
  }
  if (scales.size() != x0.size() ||
      !std::ranges::all_of(scales, [](double entry) { return entry > 0 && std::isfinite(entry); }))
    fail("`preconditioner`: give a finite number above 0 for each of the {} entries", x0.size());
  if (prox.apply && !prox.apply_each)
    fail("with a `preconditioner` each entry has its own step, so give the prox as apply_each");
}

/// Release 1.2 saved a preconditioned run's vectors divided by sqrt(M), and marked that by one
/// more.
std::optional<Checkpoint> unscaled(const RunOptions& options) {
  if (options.resume == nullptr || !options.resume->vectors.contains("scaled_last")) return {};
  Checkpoint saved = *options.resume;
  for (auto& [name, vector] : saved.vectors) {
    for (std::size_t j = 0; j < std::min(vector.size(), options.preconditioner.size()); ++j)
      vector[j] *= std::sqrt(options.preconditioner[j]);
  }
  return saved;
}

Callbacks callbacks_on(const HostVectors& vectors, const RunOptions& options) {
  Callbacks calls;
  if (options.observer)
    calls.observe = [&](std::uint64_t steps, Vec x) { options.observer(steps, vectors.view(x)); };
  if (options.goal) calls.goal = [&](Vec x) { return options.goal(vectors.view(x)); };
  if (options.value) calls.value = [&](Vec x) { return options.value(vectors.view(x)); };
  if (options.excess)
    calls.excess = [&](Vec x, Vec g) { return options.excess(vectors.view(x), vectors.view(g)); };
  return calls;
}

}  // namespace

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 12> kNames{
      "completed", "converged", "max-steps",  "diverged",        "L-too-small",   "interrupted",
      "stalled",   "unbounded", "time-limit", "kappa-too-small", "not-quadratic", "not-convex"};
  return kNames.at(static_cast<std::size_t>(status));
}

RunResult minimize(const Plan& plan, Objective& objective, std::optional<double> L,
                   StartingPoint point, const RunOptions& asked) {
  std::vector<double> x0 = std::move(point.x);
  RunOptions options = asked;
  options.solve |= !plan.needs_L() && plan.length_is_open() && !asked.open_ended();
  check_arguments(x0, options);
  HostVectors vectors(objective, options.prox, x0.size());
  const bool outside = options.prox.penalty && options.prox.penalty->clip(x0) > 0;
  const Vec start = vectors.holding(x0);
  x0 = std::vector<double>();  // Freed before the other vectors are taken.
  const std::optional<Checkpoint> migrated = unscaled(options);
  Finish end = drive(
      plan, vectors, L, options,
      {start, options.preconditioner.empty() ? Vec::none : vectors.holding(options.preconditioner),
       migrated ? &*migrated : options.resume, callbacks_on(vectors, options),
       outside || options.start_was_outside,
       options.prox && !options.prox.penalty && !options.prox.value});
  vectors.keep_only({end.x, end.last, end.gradient});
  for (const auto& [field, u] : {std::pair(&end.result.x, end.x),
                                 {&end.result.last, end.last},
                                 {&end.result.gradient, end.gradient}})
    field->assign(vectors.view(u).begin(), vectors.view(u).end());
  return std::move(end.result);
}

RunResult minimize(const Schedule& schedule, const Gradient& gradient, double L, StartingPoint x0,
                   const RunOptions& options) {
  return minimize(Plan(schedule), gradient, L, std::move(x0), options);
}

RunResult minimize(const Plan& plan, const Gradient& gradient, std::optional<double> L,
                   StartingPoint x0, const RunOptions& options) {
  if (plan.needs_values())
    fail("{} compares values; give a function that returns f with its gradient, and no L",
         plan.name());
  FunctionObjective objective(FunctionObjective::without_values(gradient));
  return minimize(plan, objective, L, std::move(x0), options);
}

RunResult minimize(const Plan& plan, const ValueAndGradient& function, StartingPoint x0,
                   const RunOptions& options) {
  if (!function) fail("the function is empty");
  FunctionObjective objective(function);
  return minimize(plan, objective, std::nullopt, std::move(x0), options);
}

}  // namespace longsteps
