#include "longsteps/compare/contestants.hpp"

#include <algorithm>

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/proof/verify.hpp"
#include "longsteps/schedule/definition.hpp"
#include "longsteps/sparse/system.hpp"

namespace longsteps {
namespace {

bool has_own_steps(const CompareRequest& request) { return !request.named_steps.empty(); }

bool has_length(const ScheduleRequest& request) { return request.k || request.n || request.target; }

bool leaves_all_open(const CompareRequest& request) {
  const ScheduleRequest& asked = request.schedule;
  return request.methods.empty() && !has_own_steps(request) && asked.schedule.empty() &&
         !has_length(asked) && !asked.criterion && asked.repeat == 1;
}

/// The first name is empty where the request leaves the choice of schedule open.
std::vector<std::string> names_for(const CompareRequest& request, const Assumptions& known = {}) {
  const bool own = has_own_steps(request);
  const std::string chosen = own ? std::string(kCustomName) : request.schedule.schedule;
  std::vector<std::string> names = request.methods;
  if (request.solve && leaves_all_open(request))
    return {std::string(usual_method(request.L.has_value(), known))};
  if (request.solve && names.empty()) return {chosen};
  if (request.gap && leaves_all_open(request)) return self_tuning_lineup(known);
  if (request.tolerance && leaves_all_open(request))
    return {std::string(usual_method(true, {})), kPlainBaseline, kMomentumBaseline};
  if (names.empty()) return {chosen, kPlainBaseline, kMomentumBaseline};
  if (own || (!chosen.empty() && std::ranges::count(names, chosen) == 0))
    names.insert(names.begin(), chosen);
  return names;
}

PlanRequest request_for(const std::string& name, const ScheduleRequest& given,
                        const Assumptions& known) {
  PlanRequest request = plan_request(given, known);
  if (!known.kappa && request.criterion && is_contraction(*request.criterion))
    fail(
        "this `criterion` needs a strongly convex problem with a known kappa; use the built-in "
        "quadratic, or give `l2` above 0 and no `intercept`");
  request.knowledge = Knowledge::complete;
  request.schedule = name;
  if (!method_has(name, kTakesH)) request.h.reset();
  return request;
}

Plan own_plan(const NamedSteps& own, std::uint64_t passes, const Assumptions& known,
              std::vector<std::string>& warnings) {
  if (own.for_quadratics && !known.quadratic)
    fail(
        "`steps` were made for quadratics with no prox, and can explode on this problem; make "
        "others without `quadratic`");
  if (!own.certificate) return Plan(custom_schedule(own.name, own.steps, {}, known, passes));
  const Certificate& certificate = *own.certificate;
  if (!applies(certificate.guarantee(), known)) {
    warnings.push_back(fmt::format(
        "the certificate is for {}, and this problem is {}, so its guarantee is dropped",
        describe(certificate.setting.assumes), describe(known)));
  }
  const Schedule proved = proved_schedule(certificate, known);
  return Plan(custom_schedule(own.name, proved.steps(), {certificate.guarantee()}, known, passes));
}

Plan first_plan(PlanRequest wanted, const CompareRequest& request) {
  // Only a run that restarts wants the level that kappa would choose.
  if (!has_length(request.schedule) && !has_goal(request) && wanted.repeat == 1)
    wanted.k = kDefaultLevel;
  return choose_plan(wanted);
}

/// Empty unless the plan lacks a guarantee that the user would expect of it.
std::string warning_about(const Plan& plan, const CompareRequest& request,
                          const Assumptions& known) {
  const std::optional<Schedule>& schedule = plan.schedule();
  const Criterion criterion = request.schedule.criterion.value_or(plan.criterion());
  if (factor_for(plan.guarantees_at(plan.size()), criterion)) return {};
  std::string remedy = schedule ? nearest_guaranteed_lengths(*schedule, criterion) : "";
  if (remedy.empty() && request.schedule.criterion)
    remedy = "`n` or `target`, with no method named, chooses one that has";
  if (!remedy.empty())
    return fmt::format("{} has no {} guarantee at {} steps; {}", plan.name(), name_of(criterion),
                       plan.size(), remedy);
  if (known.prox && schedule && schedule->in_catalogue() && plan.size() > 0 &&
      plan.guarantees_at(plan.size() / plan.passes()).empty())
    return fmt::format("{} has no guarantee with a prox; prox-f has", plan.name());
  return {};
}

Plan rival(PlanRequest request, std::uint64_t size) {
  request.k.reset();
  request.target.reset();
  // Baselines that need no restarts get the whole budget in one pass.
  const CatalogueRow& row = catalogue_row(request.schedule);
  if (row.has(kTakesH) || !row.is_schedule()) request.repeat = 1;
  request.n = size / request.repeat;
  return choose_plan(request);
}

}  // namespace

void check(const CompareRequest& request) {
  const ScheduleRequest& schedule = request.schedule;
  if (!schedule.schedule.empty()) schedule_named(schedule.schedule);
  std::vector<std::string_view> known = method_names();
  if (has_own_steps(request)) known.push_back(kCustomName);
  if (leaves_length_open(request)) known.push_back(kPolynomialCg);
  check_names(Message::field("methods"), request.methods, known);
  if (has_own_steps(request) && (has_length(schedule) || !schedule.schedule.empty()))
    fail("`steps` gives every step; leave out `schedule` and the length");
  const auto takes_h = [](const std::string& name) { return method_has(name, kTakesH); };
  if (schedule.h && std::ranges::none_of(names_for(request), takes_h))
    fail("`h` is the step of the constant schedule; add constant to `methods`, or leave it out");
  if (request.L && !(*request.L > 0 && std::isfinite(*request.L)))
    fail("`L`: give a finite bound above 0 on the curvature");
  if (request.gap && !(*request.gap > 0 && std::isfinite(*request.gap)))
    fail("`gap`: give a finite number above 0");
  if (request.solve && (request.gap || request.tolerance))
    fail("give `solve` or an accuracy, not both");
  if (request.gap && request.tolerance) fail("give `gap` or `tolerance`, not both");
  PlanRequest without_kappa = plan_request(schedule);
  without_kappa.criterion.reset();
  check_request(without_kappa);
}

bool has_goal(const CompareRequest& request) {
  return request.tolerance || request.gap || request.solve;
}

bool leaves_length_open(const CompareRequest& request) {
  return !has_goal(request) && !has_own_steps(request) && !has_length(request.schedule) &&
         request.schedule.repeat == 1;
}

bool is_race(const CompareRequest& request) {
  return (request.gap || request.tolerance) && leaves_all_open(request);
}

bool any_needs_L(const CompareRequest& request) {
  return std::ranges::any_of(names_for(request), method_needs_L);
}

std::vector<Plan> contestants(const CompareRequest& request, const Assumptions& known,
                              std::vector<std::string>& warnings) {
  const std::vector<std::string> names = names_for(request, known);
  const PlanRequest wanted = request_for(names[0], request.schedule, known);
  std::vector<Plan> plans;
  plans.reserve(request.named_steps.size() + names.size());
  for (const NamedSteps& own : request.named_steps)
    plans.push_back(own_plan(own, wanted.repeat, known, warnings));
  if (plans.empty()) plans.push_back(first_plan(wanted, request));
  const Plan first = plans[0];
  if (std::string warning = warning_about(first, request, known); !warning.empty())
    warnings.push_back(std::move(warning));
  if (const auto& schedule = first.schedule(); schedule && !schedule->caution().empty())
    warnings.push_back(schedule->caution());

  for (const std::string& name : std::span(names).subspan(1)) {
    if (name != names[0] && name != first.name())
      plans.push_back(rival(request_for(name, request.schedule, known), first.size()));
  }
  return plans;
}

}  // namespace longsteps
