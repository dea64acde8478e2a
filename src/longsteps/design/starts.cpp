#include "longsteps/design/starts.hpp"

#include <algorithm>
#include <numeric>

#include "longsteps/core/criteria.hpp"
#include "longsteps/schedule/catalogue.hpp"
#include "longsteps/schedule/choose.hpp"

namespace longsteps {
namespace {

Tree<double> tree_of(Kind kind, std::size_t n, Random& random) {
  if (n == 0) return leaf<double>();
  // Good trees are roughly balanced, with the operand of kind s a little longer.
  const double share = kind == Kind::s ? random.uniform(0.25, 0.75) : random.uniform(0.3, 0.8);
  const auto block = static_cast<std::size_t>(share * static_cast<double>(n));
  const Tree<double> first = tree_of(Kind::s, block, random);
  const Tree<double> rest = tree_of(kind, n - 1 - block, random);
  return kind == Kind::g ? join(kind, rest, first) : join(kind, first, rest);
}

}  // namespace

std::vector<Schedule> catalogue_schedules(const DesignRequest& request) {
  std::vector<Schedule> schedules;
  for (const ScheduleRow<double>& row : kSchedules<>) {
    if (!has_length(row.name, request.n) || (row.needs_kappa && !request.assumes.kappa)) continue;
    ScheduleRequest wanted{.schedule = std::string(row.name),
                           .n = request.n,
                           .criterion = request.criterion,
                           .kappa = request.assumes.kappa,
                           .prox = request.assumes.prox};
    // The constant step that contracts fastest, or else the longest that the cap allows.
    if (row.name == "constant" && request.assumes.kappa)
      wanted.h = std::min(fastest_constant_step(*request.assumes.kappa), request.max_step);
    if (row.name == "constant" && !request.assumes.kappa)
      wanted.h = request.max_step < (request.assumes.prox ? 1 : 2) ? request.max_step : 1;
    schedules.push_back(choose_schedule(wanted));
  }
  return schedules;
}

std::vector<Steps> periodic_steps(const DesignRequest& request) {
  std::vector<Steps> all;
  for (std::size_t period = 2; period <= std::min<std::size_t>(request.n / 2, 12); ++period) {
    Steps block = choose_schedule({.schedule = "obs-s", .n = period - 1}).steps();
    const double longest = 3 + 2 * std::accumulate(block.begin(), block.end(), 0.0);
    if (std::ranges::max(block) > request.max_step || longest < request.max_step) continue;
    block.push_back(request.max_step);
    Steps& steps = all.emplace_back();
    while (steps.size() + period < request.n) steps.insert(steps.end(), block.begin(), block.end());
    const char* ending = request.criterion == Criterion::grad_dist ? "obs-s" : "obs-f";
    for (const double h :
         choose_schedule({.schedule = ending, .n = request.n - steps.size()}).steps())
      steps.push_back(h);
    if (info(request.criterion).initial == Measure::gap) std::ranges::reverse(steps);
  }
  return all;
}

Steps random_tree(const DesignRequest& request, Random& random) {
  const Kind own = request.criterion == Criterion::gap ? Kind::f : Kind::g;
  const bool one_sided = !request.assumes.prox && (request.criterion == Criterion::gap ||
                                                   request.criterion == Criterion::grad);
  // A contraction's best schedules end in a long step, or for values begin with one.
  const bool long_end = is_contraction(request.criterion) && request.n > 1 && random.below(4) != 0;
  Steps steps;
  const Tree<double> tree =
      tree_of(one_sided ? own : Kind::s, request.n - (long_end ? 1 : 0), random);
  for_each_step(*tree, [&](double h) { steps.push_back(h); });
  if (long_end)
    steps.insert(request.criterion == Criterion::dist ? steps.end() : steps.begin(),
                 1 + tree->rate);
  const double q = 1 / request.assumes.kappa.value_or(INFINITY);
  for (double& h : steps) h = 1 + (h - 1) / (1 + 2 * q * (h - 1));
  return steps;
}

Steps random_steps(const DesignRequest& request, Random& random) {
  Steps steps(request.n);
  bool was_long = true;
  for (double& h : steps) {
    was_long = !was_long && random.below(3) != 0;
    h = was_long ? random.uniform(2, 4) : random.uniform(1, 2);
  }
  return steps;
}

Steps rearranged(Steps steps, Random& random) {
  const std::size_t a = random.below(steps.size());
  const std::size_t b =
      (a + 1 + random.below(std::max<std::size_t>(steps.size() - 1, 1))) % steps.size();
  const std::span<double> part =
      std::span(steps).subspan(std::min(a, b), std::max(a, b) - std::min(a, b) + 1);
  switch (random.below(3)) {
    case 0: std::ranges::reverse(part); break;
    case 1: std::ranges::rotate(part, a < b ? part.begin() + 1 : part.end() - 1); break;
    default: std::swap(steps[a], steps[b]);
  }
  return steps;
}

}  // namespace longsteps
