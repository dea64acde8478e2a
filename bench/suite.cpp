#include "suite.hpp"

#include <regex>

#include "cli/process/console.hpp"
#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::bench {
namespace {

/// A user's runs may be long, so the time goes into reaching the goal.
constexpr int kRepetitionsOnUsersProblem = 3;

std::regex filter_of(const Suite& suite) {
  try {
    return std::regex(suite.filter);
  } catch (const std::regex_error&) {
    fail("--filter: {} is not a regular expression; give one such as 'speed/huber'",
         in_quotes(suite.filter));
  }
}

std::vector<std::string> usual_methods(const Workload& workload, std::string_view filter) {
  if (workload.is_system)
    return {"chebyshev-dist", std::string(kPolynomialCg), "chebyshev-iteration", "cg"};
  return workload.accuracy ? accuracy_lineup(workload.assumes, filter)
                           : speed_lineup(workload.assumes);
}

std::vector<std::string> methods_for(const Suite& suite, const Workload& workload) {
  const std::regex filter = filter_of(suite);
  std::vector<std::string> methods =
      suite.methods.empty() ? usual_methods(workload, suite.filter) : suite.methods;
  std::erase_if(methods, [&](const std::string& method) {
    return !std::regex_search(benchmark_name(workload.accuracy.has_value(), workload.name, method),
                              filter);
  });
  return methods;
}

/// Whether gaps can be measured or bounded.
bool find_reference(Problem& problem, const Suite& suite) {
  if (!suite.reference) {
    problem.reference = {.reason = "the solve was turned off (`no_reference`)"};
  } else {
    const Stopwatch clock;
    // Whatever the limit, a small problem gets its f*.
    const double seconds = std::max(suite.time_limit, 1.0);
    problem.reference = problem.find_reference([&](int round) {
      cli::show_progress(fmt::format("solving for f*, round {}", round + 1));
      return clock.seconds() < seconds;
    });
    if (!problem.reference.value && clock.seconds() >= seconds)
      problem.reference.reason = "the solve for f* took longer than `time_limit`";
  }
  if (problem.reference.value || problem.mu > 0) return true;
  const Message why =
      with_fields(problem.reference.reason) + ", and no strong convexity bounds the gap";
  if (suite.gap && suite.users_problem) throw Error(message("`gap` cannot be measured: ") + why);
  cli::warn("time to accuracy is left out: " + why);
  return false;
}

bool can_run(const std::string& method, const Race& race, const Suite& suite) {
  if (method == kPolynomialCg) return false;  // Only a linear system has it.
  const Assumptions known = race.problem->assumptions();
  const std::optional<Message> why = objection(catalogue_row(method), known, Knowledge::complete);
  if (!why) return true;
  if (suite.users_problem && suite.methods.size() == 1) throw Error(message("{} ", method) + *why);
  cli::warn(message("{} is left out on {}: it ", method, race.name) + *why);
  return false;
}

/// Short enough that no iterate decays into subnormal numbers, which can be slow.
Plan plan_for_speed(const std::string& method, const Problem& problem) {
  const std::size_t cost = problem.data ? pass_cost(problem.data->features) : problem.start.size();
  return plan_at_level(method, cost > 1'000'000 ? 4 : 8, problem);
}

Race prepare_solves(const Workload& workload, const std::vector<std::string>& methods,
                    const Suite& suite, double seconds) {
  Race race{workload.name, workload.make(), suite.rtol ? suite.rtol : workload.accuracy, 1};
  race.accuracy = race.goal;
  // The built-in system's solves take most of the time of a plain `bench`.
  race.repetitions = suite.users_problem ? kRepetitionsOnUsersProblem : 2;
  const Bounds bounds = race.problem->system->prepared(1).bounds();
  set_bounds(*race.problem, bounds);
  for (const std::string& method : methods) {
    cli::show_progress("preparing " + benchmark_name(true, race.name, method));
    if (method_needs_kappa(method) && !bounds.kappa) {
      cli::note(
          fmt::format("{} is left out: Gershgorin's discs give no kappa for this matrix", method));
    } else {
      race.timings.push_back({method, solve_once(method, *race.problem, race.goal.value_or(0),
                                                 std::max(seconds, 2.0))});
    }
  }
  return race;
}

/// `seconds` is each method's share of the time limit.
Race prepare_race(const Workload& workload, const std::vector<std::string>& methods,
                  const Suite& suite, double seconds) {
  Race race{workload.name, workload.make()};
  Problem& problem = *race.problem;
  if (const auto penalty = problem.penalty()) penalty->clip(problem.start);
  if (std::ranges::any_of(methods, method_needs_L)) problem.find_L();
  if (workload.accuracy) {
    if (!find_reference(problem, suite)) return race;
    race.first_gap = gap_of(Scorer(problem).start(), problem);
    race.goal = suite.gap.value_or(*workload.accuracy * race.first_gap);
    race.accuracy = suite.gap ? *suite.gap / race.first_gap : workload.accuracy;
    if (suite.users_problem) race.repetitions = kRepetitionsOnUsersProblem;
  }
  for (const std::string& method : methods) {
    if (!can_run(method, race, suite)) continue;
    cli::show_progress("preparing " + benchmark_name(race.goal.has_value(), race.name, method));
    // Half of the share is left for the timed repetitions.
    race.timings.push_back({method, race.goal
                                        ? shortest_run(method, problem, *race.goal, seconds / 2)
                                        : Search{plan_for_speed(method, problem)}});
  }
  return race;
}

}  // namespace

std::string benchmark_name(bool accuracy, std::string_view workload, std::string_view method) {
  return fmt::format("{}/{}/{}", accuracy ? "accuracy" : "speed", workload, method);
}

std::vector<Race> prepare_races(const Suite& suite) {
  double searches = 0;
  for (const Workload& workload : suite.workloads)
    searches += workload.accuracy ? static_cast<double>(methods_for(suite, workload).size()) : 0;
  std::vector<Race> races;
  for (const Workload& workload : suite.workloads) {
    const std::vector<std::string> methods = methods_for(suite, workload);
    if (methods.empty()) continue;
    Race race = (workload.is_system ? prepare_solves : prepare_race)(
        workload, methods, suite, suite.time_limit / std::max(searches, 1.0));
    if (!race.timings.empty()) races.push_back(std::move(race));
  }
  if (races.empty())
    fail(
        "there is nothing to time; check --method, and --filter against names such as "
        "speed/huber/1000/right");
  return races;
}

}  // namespace longsteps::bench
