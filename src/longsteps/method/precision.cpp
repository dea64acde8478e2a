#include "longsteps/method/precision.hpp"

#include <bit>
#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {
namespace {

/// In float32 that is a named pass of 1023 Chebyshev steps, whose error is about 1%. In double, an
/// error must also stay below the guarantee.
double longest_step(double epsilon) { return std::min(1 / (16 * epsilon), 0x1p35); }

/// The longest pass of the form 2^k - 1 whose steps stay within a bound.
std::uint64_t pass_within(double step, const Assumptions& known) {
  const double length = known.quadratic ? std::sqrt(step / 0.41) : std::pow(step, 1 / 1.28);
  return std::bit_floor(static_cast<std::uint64_t>(std::max(length, 3.0)) + 1) - 1;
}

double largest_step(const Schedule& schedule) {
  double largest = 0;
  for_each_step(*schedule.definition().pass.tree,
                [&](double h) { largest = std::max(largest, h); });
  return largest;
}

/// A later pass cannot undo a guarantee for quadratics, since it shrinks every component of the
/// error. Nothing of the kind is known for other functions.
Schedule in_passes(const Schedule& whole, std::uint64_t longest, PassMaker remake) {
  const std::uint64_t n = whole.size();
  const std::uint64_t passes = (n + longest - 1) / longest;
  const std::uint64_t length = n / passes;
  const std::uint64_t longer = n % passes;
  const Schedule pass = remake(length, whole.assumptions());
  const Tree<double> one_more = remake(length + 1, whole.assumptions()).definition().pass.tree;
  Schedule::Definition cut = pass.definition();
  const std::uint64_t middle = length * (passes - longer);
  cut.pass.tree = chain(repeat(cut.pass.tree, passes - longer), repeat(one_more, longer));
  cut.pass.stops = {{length, length, middle}};
  if (longer > 0) cut.pass.stops.push_back({middle + length + 1, length + 1, n});
  cut.pass.guarantees_at = [length, first = pass.guarantees()](std::uint64_t at,
                                                               const Assumptions&) {
    std::vector<Guarantee> kept;
    for (Guarantee one : first) {
      one.tight = one.tight && at == length;
      if (at == length || (at > 0 && one.assumes.quadratic)) kept.push_back(one);
    }
    return kept;
  };
  return Schedule(std::make_shared<const Schedule::Definition>(std::move(cut)));
}

}  // namespace

std::uint64_t longest_pass(const Assumptions& known, double epsilon) {
  return std::min<std::uint64_t>(pass_within(longest_step(epsilon) / 4, known), 131071);
}

Schedule within_precision(const Schedule& schedule, double epsilon, PassMaker remake) {
  const Assumptions known = schedule.assumptions();
  const double limit = longest_step(epsilon) / (remake != nullptr ? 4 : 1);
  const auto length = static_cast<double>(schedule.size()) / static_cast<double>(schedule.passes());
  if (!schedule.in_catalogue() || 2 * length * length <= limit) return schedule;
  const double largest = largest_step(schedule);
  if (largest <= limit) return schedule;
  if (remake != nullptr) return in_passes(schedule, longest_pass(known, epsilon), remake);
  const double power = known.quadratic ? 2 : 1.25;
  const double safe = std::min(length * std::pow(limit / largest, 1 / power),
                               static_cast<double>(pass_within(limit, known)));
  fail(
      "a pass of {} steps of {} magnifies rounding too much for {}; repeat a pass of at most {} "
      "steps, or give only `n`, and it is cut into passes for you",
      length, schedule.name(),
      epsilon > 1e-5    ? "half precision"
      : epsilon > 1e-10 ? "float32"
                        : "double precision",
      std::bit_floor(static_cast<std::uint64_t>(safe) + 1) - 1);
}

}  // namespace longsteps
