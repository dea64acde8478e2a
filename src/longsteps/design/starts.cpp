#include "longsteps/design/starts.hpp"

#include <algorithm>
#include <numeric>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/schedule/tree.hpp"

namespace longsteps {
namespace {

Tree<double> tree_of(Kind kind, std::size_t n, const Convexity<double>& convexity, Random& random) {
  if (n == 0) return leaf<double>();
  if (kind == Kind::dist)
    return join(kind, tree_of(Kind::s, n - 1, convexity, random), leaf<double>(), convexity);
  if (kind == Kind::ratio) {
    const std::size_t left = random.below(n);
    const Tree<double> first = tree_of(Kind::g, left, convexity, random);
    return join(kind, first, tree_of(Kind::f, n - 1 - left, convexity, random), convexity);
  }
  // Good trees are roughly balanced, with the operand of kind s a little longer.
  const double share = kind == Kind::s ? random.uniform(0.25, 0.75) : random.uniform(0.3, 0.8);
  const auto block = static_cast<std::size_t>(share * static_cast<double>(n));
  const Tree<double> first = tree_of(Kind::s, block, convexity, random);
  const Tree<double> rest = tree_of(kind, n - 1 - block, convexity, random);
  return kind == Kind::g ? join(kind, rest, first, convexity) : join(kind, first, rest, convexity);
}

}  // namespace

std::vector<Schedule> catalogue_schedules(const DesignRequest& request) {
  std::vector<Schedule> schedules;
  for (const CatalogueRow& row : catalogue()) {
    if (!row.is_schedule() || !has_length(row, request.n) || objection(row, request.assumes))
      continue;
    PlanRequest wanted{.assumes = request.assumes,
                       .schedule = std::string(row.name),
                       .n = request.n,
                       .criterion = request.criterion};
    // The constant step that contracts fastest, or else the longest that the cap allows.
    if (row.has(kTakesH) && request.assumes.kappa)
      wanted.h = std::min(fastest_constant_step(*request.assumes.kappa), request.max_step);
    if (row.has(kTakesH) && !request.assumes.kappa)
      wanted.h = request.max_step < (request.assumes.prox ? 1 : 2) ? request.max_step : 1;
    schedules.push_back(choose_schedule(wanted));
  }
  return schedules;
}

std::vector<Steps> periodic_steps(const DesignRequest& request) {
  std::vector<Steps> all;
  for (std::size_t period = 2; period <= std::min<std::size_t>(request.n / 2, 12); ++period) {
    Steps block = make_schedule({.schedule = "obs-s", .n = period - 1}).steps();
    const double longest = 3 + 2 * std::accumulate(block.begin(), block.end(), 0.0);
    if (std::ranges::max(block) > request.max_step || longest < request.max_step) continue;
    block.push_back(request.max_step);
    Steps& steps = all.emplace_back();
    while (steps.size() + period < request.n) steps.insert(steps.end(), block.begin(), block.end());
    const char* ending = request.criterion == Criterion::grad_dist ? "obs-s" : "obs-f";
    for (const double h :
         make_schedule({.schedule = ending, .n = request.n - steps.size()}).steps())
      steps.push_back(h);
    if (info(request.criterion).initial == Measure::gap) std::ranges::reverse(steps);
  }
  return all;
}

Steps random_tree(const DesignRequest& request, Random& random) {
  // In the order of the criteria.
  constexpr std::array kOwnKinds{Kind::f, Kind::g, Kind::s, Kind::dist, Kind::ratio};
  const Assumptions& assumes = request.assumes;
  const Kind kind = assumes.prox && request.criterion == Criterion::dist
                        ? Kind::f
                        : kOwnKinds.at(static_cast<std::size_t>(request.criterion));
  const auto convexity =
      assumes.kappa ? Convexity<double>::of(*assumes.kappa) : Convexity<double>();
  Steps steps;
  const Tree<double> tree =
      assumes.prox && request.n > 0 && !starts_from_gap(request.criterion)
          ? join(kind, leaf<double>(), tree_of(kind, request.n - 1, convexity, random), convexity)
          : tree_of(kind, request.n, convexity, random);
  for_each_step(*tree, [&](double h) { steps.push_back(h); });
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
