#include "longsteps/certify/certify.hpp"

#include "longsteps/certify/worst_case.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"

#include "longsteps/schedule/choose.hpp"

namespace longsteps {

namespace {

void check_certifiable_length(std::uint64_t n) {
  if (n > kMaxCertifiedSteps) {
    fail(
        "certify takes at most {} steps, not {}; give fewer, or check a built-in schedule of any "
        "length with verify",
        kMaxCertifiedSteps, n);
  }
}

}  // namespace

Plan certifiable_plan(const ScheduleRequest& request) {
  check_request(request);
  if (request.n) check_certifiable_length(*request.n);
  if (request.k) check_certifiable_length((std::uint64_t{1} << *request.k) - 1);
  return make_plan(request, kMaxCertifiedSteps);
}

Setting setting_of(const CertifyRequest& request) {
  check_assumptions(request.criterion, request.assumes);
  if ((request.steps ? 1 : 0) + (request.plan ? 1 : 0) + (request.coefficients ? 1 : 0) != 1)
    fail("give the method to certify in exactly one way");
  Setting setting{request.criterion, request.assumes};
  if (request.steps) setting.steps = *request.steps;
  std::optional<Coefficients> coefficients = request.coefficients;
  if (const std::optional<Plan>& plan = request.plan) {
    check_certifiable_length(plan->size());
    if (!plan->linear()) {
      fail(
          "{} adapts to the function, so it has no fixed steps to certify; choose another, such as "
          "nesterov",
          plan->name());
    }
    if (const auto& schedule = plan->schedule()) {
      setting.steps = schedule->steps();
    } else {
      setting.method = plan->name();
      coefficients = coefficients_of(*plan, request.assumes.prox);
    }
  }
  if (coefficients) {
    setting.coefficients = std::move(coefficients->points);
    setting.prox_coefficients = std::move(coefficients->prox_points);
  }
  check_certifiable_length(setting.size());
  if (const std::string fault = fault_in(setting); !fault.empty())
    fail("this method cannot be certified, because {}", fault);
  return setting;
}

WorstCase certify(const CertifyRequest& request) {
  return find_worst_case(setting_of(request), request.search);
}

}  // namespace longsteps
