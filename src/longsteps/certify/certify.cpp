#include "longsteps/certify/certify.hpp"

#include <algorithm>

#include "longsteps/certify/deadline.hpp"
#include "longsteps/certify/worst_case.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"

#include "longsteps/catalogue/choose.hpp"

namespace longsteps {

namespace {

void check_certifiable_length(std::uint64_t n, const Assumptions& assumes, bool momentum) {
  const std::size_t most = most_certified_steps(assumes, momentum);
  if (n <= most) return;
  fail(
      "certify takes at most {} steps{}, not {}; give fewer, or check a built-in schedule of any "
      "length with verify",
      most, assumes.quadratic && momentum ? " with momentum" : "", n);
}

void judge_rounding(WorstCase& worst, const Deadline& deadline) {
  constexpr double kSpoilt = 0.1;  // The answer's error, relative to the data.
  const auto stop = [&] { return deadline.passed().has_value(); };
  const Magnification found = magnification(worst.setting.steps, worst.setting.assumes, stop);
  if (const std::optional<SearchStatus> ended = deadline.passed()) {
    worst.status = *ended;
    return;
  }
  const double rounding = worst.magnification.emplace(found).rounding;
  if (rounding * 0x1p-24 < kSpoilt) return;
  const bool in_double = !(rounding * 0x1p-53 < kSpoilt);
  worst.warnings.push_back(
      fmt::format("in this order the steps magnify rounding {:.2g} times, which spoils them in {}; "
                  "`reorder` gives them in the most stable "
                  "order known, and if that is not enough, {}",
                  rounding, in_double ? "double precision and in float32" : "float32",
                  in_double ? "repeat a shorter list" : "use double precision"));
}

/// The point that the method returns after each step, which need not be that of its next gradient.
std::vector<std::vector<double>> answers_of(const CertifyRequest& request, const Setting& setting) {
  if (setting.coefficients.empty()) return {};
  if (request.plan) return coefficients_of(*request.plan, setting.assumes.prox).answers;
  if (request.coefficients && request.coefficients->answers.size() == setting.size() + 1)
    return request.coefficients->answers;
  if (setting.assumes.prox)
    return setting.prox_coefficients.empty() ? setting.coefficients : setting.prox_coefficients;
  fail(
      "`every_step`: the method does not say what it would return on the way; in Python, have it "
      "yield its answer after each step");
}

Setting cut_short(Setting setting, std::size_t n, const std::vector<std::vector<double>>& answers) {
  if (!setting.steps.empty()) setting.steps.resize(n);
  if (!setting.prox_coefficients.empty()) setting.prox_coefficients.resize(n + 1);
  if (!setting.coefficients.empty()) {
    setting.coefficients.resize(n);
    setting.coefficients.push_back(answers[n]);
  }
  if (const std::string fault = fault_in(setting); !fault.empty())
    fail("the first {} steps cannot be certified, because {}", n, fault);
  return setting;
}

Prefix bound_prefix(const Setting& setting, SearchOptions options, const Deadline& deadline) {
  if (const std::optional<SearchStatus> ended = deadline.passed()) return {setting.size(), *ended};
  options.time_limit = deadline.seconds_left();
  if (options.progress) {
    options.progress = [&, show = options.progress](std::string_view text) {
      show(fmt::format("step {}: {}", setting.size(), text));
    };
  }
  const WorstCase worst = find_worst_case(setting, options);
  return {setting.size(), worst.status, worst.upper, worst.lower};
}

}  // namespace

Plan choose_certifiable(PlanRequest request) {
  request.assumes = reconciled(request.schedule, request.assumes);
  request.assumes.gradient_error = 0;  // No theorem allows one, so it cannot guide the choice.
  check_request(request);
  if (request.n) check_certifiable_length(*request.n, request.assumes, false);
  if (request.k)
    check_certifiable_length((std::uint64_t{1} << *request.k) - 1, request.assumes, false);
  return choose_plan(request, most_certified_steps(request.assumes, false));
}

Setting setting_of(const CertifyRequest& request) {
  check_assumptions(request.criterion, request.assumes);
  if ((request.steps ? 1 : 0) + (request.plan ? 1 : 0) + (request.coefficients ? 1 : 0) != 1)
    fail("give the method to certify in exactly one way");
  Setting setting{request.criterion, request.assumes};
  // The steps of a schedule are fixed by now, so they may be certified without their kappa.
  if (request.plan && request.plan->assumptions().quadratic) {
    setting.assumes.kappa = request.plan->assumptions().kappa;
    setting.assumes = reconciled(request.plan->name(), setting.assumes);
    setting.assumes.kappa = request.assumes.kappa;
  }
  if (request.steps) setting.steps = *request.steps;
  std::optional<Coefficients> coefficients = request.coefficients;
  if (const std::optional<Plan>& plan = request.plan) {
    check_certifiable_length(plan->size(), setting.assumes, !plan->schedule());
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
  check_certifiable_length(setting.size(), setting.assumes, !setting.coefficients.empty());
  if (const std::string fault = fault_in(setting); !fault.empty())
    fail("this method cannot be certified, because {}", fault);
  return setting;
}

WorstCase certify(const CertifyRequest& request) {
  const Deadline deadline(request.search);
  const Setting setting = setting_of(request);
  std::vector<std::vector<double>> answers;
  if (request.every_step && setting.size() > 1) answers = answers_of(request, setting);
  WorstCase worst = find_worst_case(setting, request.search);
  if (setting.assumes.quadratic && setting.coefficients.empty()) judge_rounding(worst, deadline);
  if (!request.every_step || setting.size() == 0) return worst;
  for (std::size_t n = 1; n < setting.size(); ++n)
    worst.prefixes.push_back(
        bound_prefix(cut_short(setting, n, answers), request.search, deadline));
  worst.prefixes.push_back({setting.size(), worst.status, worst.upper, worst.lower});
  return worst;
}

}  // namespace longsteps
