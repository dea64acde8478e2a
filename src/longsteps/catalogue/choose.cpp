#include "longsteps/catalogue/choose.hpp"

#include <cmath>
#include <limits>

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/definition.hpp"
#include "longsteps/schedule/families.hpp"

namespace longsteps {
namespace {

using Row = CatalogueRow;
constexpr double kNoGuarantee = std::numeric_limits<double>::infinity();

/// The highest level with at most n steps, or -1.
int level_within(const Row& row, std::uint64_t n) {
  int level = -1;
  while (level < kMaxLevel && row.code.lengths.at_level(level + 1) <= n) ++level;
  return level;
}

bool is_level(const Row& row, std::uint64_t n) {
  const int level = level_within(row, n);
  return level >= 0 && row.code.lengths.at_level(level) == n;
}

[[noreturn]] void fail_length(const Row& row, std::uint64_t n) {
  const int below = level_within(row, n);
  std::string nearest;
  if (below >= 0) nearest = fmt::format("{}", row.code.lengths.at_level(below));
  if (below < kMaxLevel)
    nearest += fmt::format("{}{}", below >= 0 ? " and " : "", row.code.lengths.at_level(below + 1));
  fail(
      "{} has no schedule of {} steps: its lengths are {}, the nearest being {}. Give `n` one of "
      "those, or use obs-f (obs-g for the gradient), which has every length",
      row.name, n, row.code.lengths.text, nearest);
}

Schedule build(const Row& row, std::uint64_t n, const PlanRequest& request,
               std::uint64_t passes = 1) {
  if (!has_length(row, n)) fail_length(row, n);
  check_passes(n, passes);
  const std::optional<double> kappa = request.assumes.kappa;
  const Criterion criterion =
      request.criterion.value_or(request.schedule.empty() ? Criterion::gap : row.criterion);
  const bool fastest = request.schedule.empty() && is_contraction(criterion);
  const double h = fastest ? fastest_constant_step(kappa.value_or(1)) : request.h.value_or(1);
  Schedule::Definition definition{std::string(row.name), row.code.build({n, h, kappa}),
                                  request.assumes, criterion};
  if (row.has(kTakesH)) definition.h = h;
  if (is_level(row, n)) definition.level = level_within(row, n);
  definition.passes = passes;
  return Schedule(std::make_shared<const Schedule::Definition>(std::move(definition)));
}

double factor_of(const Schedule& schedule) {
  return factor_for(schedule.guarantees(), schedule.criterion()).value_or(kNoGuarantee);
}

std::vector<const Row*> candidates(const PlanRequest& request) {
  if (!request.schedule.empty()) return {&schedule_named(request.schedule)};
  std::vector<const Row*> rows;
  for (const Row& row : catalogue()) {
    const Criterion criterion = request.criterion.value_or(Criterion::gap);
    const bool prox_f_wins =
        request.assumes.prox && (criterion == Criterion::gap || criterion == Criterion::dist);
    const bool for_another = row.has(kSpecialist) && (prox_f_wins || row.criterion != criterion);
    // Chebyshev's steps are optimal, so on quadratics nothing else need be built.
    const bool outdone = request.assumes.quadratic ? !row.needs.quadratic
                                                   : row.has(kForProx) && !request.assumes.prox;
    if (row.is_schedule() && !objection(row, request.assumes) && !for_another && !outdone)
      rows.push_back(&row);
  }
  return rows;
}

/// The best gap factor spreads the error over the whole spectrum, and the best grad-dist runs far
/// better.
Schedule usual_for_quadratics(std::uint64_t n, const PlanRequest& request) {
  const auto gap_of = [&](const char* name) {
    return factor_of(build(schedule_named(name), n, request));
  };
  const bool strong =
      request.assumes.kappa && gap_of("chebyshev-dist") < gap_of("chebyshev-grad-dist");
  return build(schedule_named(strong ? "chebyshev-dist" : "chebyshev-grad-dist"), n, request,
               request.repeat);
}

Schedule best_at_length(std::uint64_t n, const PlanRequest& request) {
  check_passes(n, request.repeat);
  if (!request.schedule.empty())
    return build(schedule_named(request.schedule), n, request, request.repeat);
  if (request.assumes.quadratic && !request.criterion && !request.target)
    return usual_for_quadratics(n, request);
  std::optional<Schedule> best;
  double best_factor = kNoGuarantee;
  for (const Row* row : candidates(request)) {
    if (!has_length(*row, n)) continue;
    const Schedule schedule = build(*row, n, request, request.repeat);
    const double factor =
        factor_for(schedule.guarantees_at(n), schedule.criterion()).value_or(kNoGuarantee);
    // Equal schedules differ by rounding, which should not decide the name.
    if (factor >= best_factor * (1 - 1e-14)) continue;
    best = schedule;
    best_factor = factor;
  }
  return best ? *best
              : build(schedule_named(request.assumes.prox ? "prox-f" : "obs-f"), n, request,
                      request.repeat);
}

/// The least n <= `most` with factor(n) <= target, for a factor that never rises with n.
std::optional<std::uint64_t> fewest_steps(const std::function<double(std::uint64_t)>& factor,
                                          double target, std::uint64_t most) {
  if (factor(0) <= target) return 0;
  std::uint64_t low = 0;  // Misses the target, while `high` meets it.
  std::uint64_t high = std::min<std::uint64_t>(1, most);
  double at_low = kNoGuarantee;
  double at_high = factor(high);
  while (at_high > target) {
    if (high == most) return std::nullopt;
    low = std::exchange(high, std::min(4 * high, most));
    at_low = std::exchange(at_high, factor(high));
  }
  // A factor can cost O(n) and is nearly a power of n, so interpolate on log scales. Every third
  // round bisects, for factors that fall in jumps.
  for (int round = 1; high - low > 1; ++round) {
    const double share = std::log(at_low / target) / std::log(at_low / at_high);
    std::uint64_t middle = low + (high - low) / 2;
    if (round % 3 != 0 && low > 0 && share >= 0 && share <= 1) {
      const auto from = static_cast<double>(low);
      const double guess = from * std::pow(static_cast<double>(high) / from, share);
      middle = std::clamp(static_cast<std::uint64_t>(std::ceil(guess)), low + 1, high - 1);
    }
    const double at_middle = factor(middle);
    (at_middle <= target ? high : low) = middle;
    (at_middle <= target ? at_high : at_low) = at_middle;
  }
  return high;
}

[[noreturn]] void fail_unreachable(double target, Criterion criterion, std::uint64_t most) {
  fail(
      "`target`: no {} guarantee reaches {} within the limit of {} steps; raise the target, or see "
      "in `longsteps list` whether the method has such a guarantee",
      name_of(criterion), target, most);
}

std::uint64_t length_for_target(double overall, const PlanRequest& request, std::uint64_t most) {
  std::vector<const Row*> rows = candidates(request);
  const Criterion criterion =
      request.criterion.value_or(rows.size() == 1 ? rows[0]->criterion : Criterion::gap);
  if (request.repeat > 1 && !is_contraction(criterion)) {
    fail(
        "`target` with `repeat` needs a factor that multiplies over passes; give `kappa` and "
        "`criterion` dist or gap-ratio, or leave out `repeat`");
  }
  const double target =
      request.repeat > 1 ? std::pow(overall, 1 / static_cast<double>(request.repeat)) : overall;
  // Rows with levels are cheap to search, and their answer bounds the search in the others.
  std::stable_partition(rows.begin(), rows.end(),
                        [](const Row* row) { return !row->code.lengths.any || row->needs.kappa; });
  std::optional<std::uint64_t> fewest;
  for (const Row* row : rows) {
    if (fewest == 0) break;
    bool hopeless = false;
    const auto factor_within = [&](std::uint64_t n) {
      if (hopeless) return kNoGuarantee;
      if (row->code.last_guaranteed != nullptr) n = row->code.last_guaranteed(n);
      if (!row->code.lengths.any) {
        const int level = level_within(*row, n);
        if (level < 0) return kNoGuarantee;
        n = row->code.lengths.at_level(level);
      }
      const double factor = factor_of(build(*row, n, request));
      // The longest schedules take seconds to build. Unless kappa comes into play, no other row
      // falls as
      // fast as n^-3.
      const double share = static_cast<double>(n) / kMaxSteps;
      hopeless = !row->needs.quadratic && request.assumes.kappa.value_or(kNoGuarantee) > 1e13 &&
                 n > 1000 && factor * share * share * share > target;
      return factor;
    };
    if (fewest && factor_within(*fewest - 1) > target) continue;
    if (const auto n = fewest_steps(factor_within, target, fewest ? *fewest - 1 : most)) fewest = n;
  }
  if (!fewest) fail_unreachable(overall, criterion, most);
  return *fewest;
}

const Row& usual_schedule(const PlanRequest& request) {
  const Criterion criterion = request.criterion.value_or(Criterion::gap);
  if (request.assumes.prox && criterion == Criterion::gap_ratio)
    return schedule_named("strong-gap-ratio");
  if (request.assumes.prox && criterion != Criterion::grad)
    return schedule_named(criterion == Criterion::grad_dist ? "obs-prox" : "prox-f");
  if (criterion == Criterion::grad_dist) return schedule_named("right-left");
  return schedule_named(info(criterion).initial == Measure::gap ? "left" : "right");
}

/// The length of a request that gives none. With a kappa it is a block that is good to repeat.
std::uint64_t usual_length_of(const Row& row, const PlanRequest& request) {
  if (row.has(kSpecialist) && is_contraction(row.criterion)) {
    // A block that gains one digit contracts nearly as fast, per step, as any longer one.
    std::uint64_t n = 1;
    const PlanRequest measure{.assumes = {request.assumes.kappa}, .criterion = Criterion::dist};
    while (n < kMaxSteps / 2 && factor_of(build(schedule_named("strong-dist"), n, measure)) > 0.1)
      n *= 2;
    return n;
  }
  const bool proximal = request.assumes.prox && row.has(kForProx);
  if (!request.assumes.kappa || (row.code.lengths.any && !proximal))
    return row.code.lengths.at_level(kDefaultLevel);
  // The least level at which a pass halves the error; for the paper's, that is r_k >= 2 kappa.
  const Row& measured =
      proximal ? (row.needs.kappa ? schedule_named("obs-prox") : row) : schedule_named("right");
  int level = 0;
  for (; level < kMaxLevel; ++level) {
    const Schedule pass = build(measured, usual_length(level), {.assumes = {.prox = proximal}});
    if (2 * *request.assumes.kappa * factor_of(pass) <= 0.5) break;
  }
  return row.code.lengths.at_level(level);
}

std::uint64_t method_length(const Row& row, const PlanRequest& request, std::uint64_t most) {
  if (request.n) return *request.n;
  if (!request.target) return usual_length(request.k.value_or(kDefaultLevel));
  if (row.code.guarantees == nullptr)
    fail("{} has no guarantee, so it cannot meet a `target`; give `n`", row.name);
  const Criterion criterion = request.criterion.value_or(row.criterion);
  const auto factor = [&](std::uint64_t n) {
    return factor_for(Plan(row, n, 1, request.assumes).guarantees_at(n), criterion)
        .value_or(kNoGuarantee);
  };
  if (const auto n = fewest_steps(factor, *request.target, most)) return *n;
  fail_unreachable(*request.target, criterion, most);
}

}  // namespace

PlanRequest plan_request(const ScheduleRequest& request, const std::optional<Assumptions>& known) {
  // A new field of the request stops this from compiling, until it has its place.
  const auto& [schedule, k, n, target, criterion, kappa, h, repeat, prox, quadratic] = request;
  return {known.value_or(Assumptions{kappa, prox, 0, quadratic}),
          schedule,
          k,
          n,
          target,
          criterion,
          h,
          repeat};
}

bool has_length(const Row& row, std::uint64_t n) {
  return row.code.lengths.any || is_level(row, n);
}

double fastest_constant_step(double kappa) { return families::fastest_step(kappa); }

void check_request(const PlanRequest& request) {
  if ((request.k ? 1 : 0) + (request.n ? 1 : 0) + (request.target ? 1 : 0) > 1) {
    fail("`k`, `n` and `target` each set the length; give only one");
  }
  if (request.k && (*request.k < 0 || *request.k > kMaxLevel)) {
    fail("`k`: {} is out of range; give a level from 0 to {}", *request.k, kMaxLevel);
  }
  if (request.n > kMaxSteps) fail("`n`: the limit is {} steps; give fewer", kMaxSteps);
  if (request.target && !(*request.target > 0)) fail("`target`: give a factor above 0");
  if (request.h && !(*request.h > 0 && *request.h < 2)) {
    fail("`h`: a constant step of {} does not converge; give one between 0 and 2, exclusive",
         *request.h);
  }
  check_assumptions(request.criterion.value_or(Criterion::gap), request.assumes);
}

std::string nearest_guaranteed_lengths(const Schedule& schedule, Criterion criterion) {
  if (!schedule.in_catalogue() || schedule.passes() > 1) return {};
  const std::uint64_t n = schedule.size();
  const PlanRequest longer{.assumes = schedule.assumptions(),
                           .schedule = schedule.name(),
                           .n = std::min(3 * n + 64, kMaxSteps)};
  // Only a schedule that goes on for ever has lengths that are not safe stops.
  if (n == 0 || schedule.next_safe_stop(n - 1) == n ||
      !method_has_length(longer.schedule, longer.n.value_or(0)))
    return {};
  const Schedule continued = choose_schedule(longer);
  std::uint64_t below = 0;
  std::uint64_t above = continued.next_safe_stop(0);
  while (above < n) below = std::exchange(above, continued.next_safe_stop(above));
  std::vector<std::uint64_t> found{below, above};
  std::erase_if(found, [&](std::uint64_t length) {
    return length == 0 || length > continued.size() ||
           !factor_for(continued.guarantees_at(length), criterion);
  });
  if (found.size() == 2)
    return fmt::format("the nearest lengths that have one are {} and {}", below, above);
  return found.empty() ? "" : fmt::format("the nearest length that has one is {}", found[0]);
}

Schedule make_schedule(const ScheduleRequest& request) {
  return choose_schedule(plan_request(request));
}

Schedule choose_schedule(PlanRequest request, std::uint64_t most) {
  check_request(request);
  const Row* named = request.schedule.empty() ? nullptr : &schedule_named(request.schedule);
  if (request.h && (named == nullptr || !named->has(kTakesH))) {
    fail("`h` is the step of the constant schedule; add `schedule` constant, or leave `h` out");
  }
  request.assumes = reconciled(request.schedule, request.assumes, request.knowledge);
  if (request.n || request.target) {
    const std::uint64_t n =
        request.n ? *request.n : length_for_target(request.target.value_or(0), request, most);
    return best_at_length(n, request);
  }
  if (request.assumes.quadratic && named == nullptr && !request.k)
    return best_at_length(usual_length(kDefaultLevel), request);
  const Row& row = named != nullptr ? *named : usual_schedule(request);
  const std::uint64_t n =
      request.k ? row.code.lengths.at_level(*request.k) : usual_length_of(row, request);
  return build(row, n, request, request.repeat);
}

Plan chosen_plan(Schedule schedule) {
  return {std::move(schedule), [](std::uint64_t n, const Assumptions& known) {
            return choose_schedule({.assumes = known, .n = n});
          }};
}

Plan choose_plan(const PlanRequest& request, std::uint64_t most) {
  const Row* row = request.schedule.empty() ? nullptr : &catalogue_row(request.schedule);
  if (row == nullptr && request.n && request.repeat == 1)
    return chosen_plan(choose_schedule(request, most));
  const bool has_length = request.k || request.n || request.target || request.repeat > 1;
  if (row != nullptr && row->is_schedule() && row->needs.quadratic && row->needs.kappa &&
      !has_length)
    return {choose_schedule(request, most), growing_pass, true};
  if (row == nullptr || row->is_schedule()) return Plan(choose_schedule(request, most));
  check_request(request);
  PlanRequest met = request;
  met.assumes = reconciled(*row, request.assumes, request.knowledge);
  return {*row, method_length(*row, met, most), met.repeat, met.assumes, !has_length};
}

Plan make_plan(const ScheduleRequest& request, std::uint64_t most) {
  return choose_plan(plan_request(request), most);
}

}  // namespace longsteps
