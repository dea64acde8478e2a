#include "longsteps/compare/compare.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "longsteps/compare/contestants.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/fail.hpp"

#include "longsteps/compare/standing.hpp"
#include "longsteps/linear/natural_units.hpp"
#include "longsteps/linear/smoothness.hpp"

namespace longsteps {
namespace {

bool interrupted(const CompareRequest& request) {
  return request.interrupt != nullptr && *request.interrupt;
}

void make_huber_worst(Problem& problem, const Plan& plan, Criterion criterion) {
  const std::size_t dim = problem.start.size();
  const double entry = 1 / std::sqrt(static_cast<double>(dim));  // Of the usual start.
  // A method that tunes itself has no worst case of this kind, so it meets that of the best
  // schedule.
  const Plan fixed = plan.needs_L() ? plan : make_plan({.n = plan.size()});
  const Problem worst = huber_problem(dim, worst_huber_threshold(fixed, criterion) * entry);
  problem.objective = worst.objective;
  problem.model.eta = worst.model.eta;
}

Reference reference_for(const Problem& problem, const CompareRequest& request) {
  if (!request.reference) return {.reason = "the solve was turned off (`no_reference`)"};
  return problem.find_reference([&](int step) {
    if (request.progress) request.progress(fmt::format("solving for f*, round {}", step + 1));
    return !interrupted(request);
  });
}

void aim_at_gap(RunOptions& options, double gap, const Problem& problem, Scorer& scorer) {
  if (problem.reference.value) {
    options.goal = [&scorer, gap](std::span<const double> x) { return scorer.score(x).gap <= gap; };
    return;
  }
  options.tolerance = problem.tolerance_for(gap);
  if (options.tolerance) return;
  throw Error(message("`gap` needs f*, but ") + with_fields(problem.reference.reason) +
              message(". Nor does strong convexity bound the gap here, which takes `l2` above 0 "
                      "and no `intercept`. Use `tolerance` instead"));
}

std::size_t cost_of_gradient(const Problem& problem) {
  return 100 + (problem.data ? pass_cost(problem.data->features) : problem.start.size());
}

RunOptions options_for(const Problem& problem, const CompareRequest& request) {
  RunOptions options{.tolerance = request.tolerance,
                     .max_steps = request.max_steps,
                     .watch_L = request.L.has_value(),
                     .noise = kOwnGradientNoise,
                     .gradient_scale = 0,
                     .interrupt = request.interrupt,
                     .prox = {.penalty = problem.penalty()}};
  options.solve = request.solve;
  if (request.L && problem.data) options.gradient_scale = gradient_scale(*problem.data);
  // For progress alone, a look every few milliseconds is plenty.
  if (!request.trace) options.observe_every = 1 + 10'000'000 / cost_of_gradient(problem);
  return options;
}

std::vector<Milestone> milestones_of(const Plan& plan, std::uint64_t steps, const Scorer& scorer) {
  std::vector<Milestone> milestones;
  const auto add = [&](std::uint64_t stop) {
    for (const Guarantee& guarantee : plan.guarantees_at(stop))
      milestones.push_back({stop, scorer.sides(guarantee, {})});
  };
  const std::uint64_t spread = plan.stops_anywhere() ? 1 : 8;  // The next is 1/spread further.
  for (std::uint64_t stop = plan.next_safe_stop(0); stop < steps;
       stop = plan.next_safe_stop(stop + stop / spread))
    add(stop);
  if (steps > 0) add(steps);
  return milestones;
}

/// `units` may be null.
Outcome run_one(const Plan& asked, Problem& problem, NaturalUnits* units, Scorer& scorer,
                RunOptions options, const CompareRequest& request) {
  const Plan plan = asked.fitted_to(options);
  const auto weights = [&](std::span<const double> x) {
    return units != nullptr ? units->weights_of(x) : x;
  };
  // The first run of any code is several times slower, which would show in a short one.
  if (!has_goal(request) && plan.size() * cost_of_gradient(problem) < 3'000'000)
    minimize(plan, *problem.objective, problem.known_L(), problem.start, options);
  if (request.trace || request.progress) {
    options.observer = [&](std::uint64_t steps, std::span<const double> x) {
      if (request.progress) request.progress(fmt::format("{}, step {}", plan.name(), steps));
      if (request.trace) request.trace(plan.name(), steps, scorer.score(weights(x)));
    };
  }
  options.value = [&](std::span<const double> x) { return scorer.score(weights(x)).f; };
  Outcome outcome{std::string(plan.name()), {}, {}};
  RunResult& result = outcome.result;
  if (units == nullptr) {
    result = minimize(plan, *problem.objective, problem.known_L(), problem.start, options);
  } else {
    options.preconditioner = units->preconditioner();
    result = minimize(plan, *units, problem.known_L(), units->point_of(problem.start), options);
    std::ranges::copy(weights(result.x), result.x.begin());
    result.guarantees.clear();  // They are in the preconditioner's norm.
    result.message += " Any norm here is for rescaled columns.";
  }
  outcome.score = scorer.score(result.x);
  if (plan.passes() > 1 || result.steps > plan.size()) outcome.pass_length = plan.pass_length();
  outcome.nonzeros = std::ranges::count_if(
      std::span(result.x).first(problem.data ? problem.data->penalised() : result.x.size()),
      [](double weight) { return weight != 0; });

  for (const Guarantee& guarantee : result.guarantees)
    outcome.guarantees.push_back(scorer.sides(guarantee, outcome.score));
  if (request.trace && units == nullptr && !failed(result.status))
    outcome.milestones = milestones_of(plan, result.steps, scorer);
  return outcome;
}

/// The others are not waited for once they are a hundredfold behind. Among the methods that tune
/// themselves the later rows are usually the faster, so they run first.
std::vector<Outcome> run_race(const std::vector<Plan>& plans, Problem& problem, Scorer& scorer,
                              RunOptions options, const CompareRequest& request) {
  constexpr std::uint64_t kHopeless = 100;
  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < plans.size() && (i == 0 || !interrupted(request)); ++i) {
    const Plan& plan = plans[request.gap ? plans.size() - 1 - i : i];
    const RunResult& result =
        outcomes.emplace_back(run_one(plan, problem, nullptr, scorer, options, request)).result;
    if (result.success)
      options.max_steps = std::min(options.max_steps, kHopeless * (result.steps + 1));
  }
  if (request.gap) std::ranges::reverse(outcomes);
  return outcomes;
}

bool fell_short_of_goal(const Outcome& one) {
  return one.result.status == Status::max_steps ||
         (one.result.status == Status::stalled && !one.result.success);
}

bool any_ended(const std::vector<Outcome>& outcomes, Status status) {
  return std::ranges::any_of(outcomes,
                             [&](const Outcome& one) { return one.result.status == status; });
}

}  // namespace

const Outcome& Comparison::leader() const {
  if (!race) return outcomes.at(0);
  std::vector<Standing> standings;
  standings.reserve(outcomes.size());
  for (const Outcome& one : outcomes)
    standings.push_back({one.result.success, longsteps::failed(one.result.status),
                         static_cast<double>(one.result.steps), one.score.f});
  return outcomes.at(winner(standings));
}

bool Comparison::failed() const {
  if (race && leader().result.success) return false;
  return std::ranges::any_of(
      outcomes, [](const Outcome& one) { return longsteps::failed(one.result.status); });
}

bool Comparison::stopped_at_start() const {
  const RunResult& first = leader().result;
  return first.steps == 0 &&
         (first.status == Status::interrupted || first.status == Status::max_steps);
}

bool Comparison::fell_short() const {
  if (race && leader().result.success) return false;
  return std::ranges::any_of(outcomes, fell_short_of_goal);
}

bool Comparison::unfinished() const { return fell_short_of_goal(leader()); }

bool Comparison::far_from_converged() const {
  const Outcome& first = leader();
  if (first.result.success && first.result.status != Status::completed) return false;
  if (!first.score.gap || !start.gap) return first.score.gradient_norm > 1e-3 * start.gradient_norm;
  return *first.score.gap > std::max(1e-4 * *start.gap, 1e-6 * std::abs(first.score.f));
}

Comparison compare(const Problem& given, const CompareRequest& asked) {
  check(asked);
  CompareRequest request = asked;
  request.solve |= given.is_fit && leaves_length_open(asked);
  if (given.system && leaves_length_open(asked)) return compare_solves(given, request);
  if (asked.rtol)
    fail(
        "`rtol` is for a linear system with no length, `gap` or `tolerance`; leave one of them "
        "out");
  Comparison comparison{given};
  Problem& problem = comparison.problem;
  if (problem.system) add_objective(problem);
  std::size_t moved = 0;
  if (const std::optional<Penalty> penalty = problem.penalty()) {
    penalty->check();
    moved = penalty->clip(problem.start);
    if (moved > 0 && problem.data)
      comparison.warnings.push_back(
          fmt::format("{} weights of the start are outside the box, and begin on its edge", moved));
  }
  comparison.had_goal = has_goal(request);
  comparison.used_L = any_needs_L(request);
  if (request.L && !comparison.used_L)
    comparison.warnings.emplace_back("`L` is not used: no method here needs it");
  std::unique_ptr<NaturalUnits> units;
  if (request.solve && problem.data && !(request.L && comparison.used_L))
    units = std::make_unique<NaturalUnits>(problem.data, problem.model, problem.threads);
  if (comparison.used_L && units) {
    problem.smoothness = units->smoothness();
    problem.mu = units->mu();
  } else if (comparison.used_L) {
    if (request.L) problem.smoothness = {*request.L, "user"};
    if (request.progress) request.progress("finding L");
    problem.find_L();
  }
  const std::vector<Plan> plans = contestants(request, problem.assumptions(), comparison.warnings);
  if (problem.worst_huber)
    make_huber_worst(problem, plans[0], request.schedule.criterion.value_or(plans[0].criterion()));
  problem.reference = reference_for(problem, request);

  Scorer scorer(problem);
  comparison.start = scorer.start();
  RunOptions options = options_for(problem, request);
  options.start_was_outside = moved > 0;
  if (request.gap && !interrupted(request)) aim_at_gap(options, *request.gap, problem, scorer);
  if (request.gap && *request.gap < 1e-15 * std::abs(problem.reference.value.value_or(0)))
    comparison.warnings.emplace_back(
        "`gap` is below the rounding of f*, so a run ends once f cannot be told from f*");
  comparison.race = is_race(request);
  if (comparison.race) {
    comparison.outcomes = run_race(plans, problem, scorer, options, request);
  } else {
    for (const Plan& plan : plans) {
      comparison.outcomes.push_back(run_one(plan, problem, units.get(), scorer, options, request));
      if (interrupted(request)) break;
    }
  }
  if (any_ended(comparison.outcomes, Status::L_too_small)) {
    // Every guarantee rests on the same L.
    for (Outcome& outcome : comparison.outcomes) {
      outcome.result.guarantees.clear();
      outcome.guarantees.clear();
      outcome.milestones.clear();
    }
  }
  return comparison;
}

}  // namespace longsteps
