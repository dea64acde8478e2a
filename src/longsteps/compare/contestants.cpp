#include "longsteps/compare/contestants.hpp"

#include <algorithm>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/catalogue.hpp"
#include "longsteps/schedule/choose.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps::cli {

RunPlans::RunPlans(const Arguments& arguments)
    : request_(request_from(arguments)), file_(steps_from(arguments)) {
  std::vector<std::string_view> known = method_names();
  if (file_) known.push_back(kCustomName);
  if (arguments.has("--schedule"))
    check_name("--schedule", request_.schedule, names_in(kSchedules<>));
  names_ = arguments.names("--method", known);
  const std::string chosen = file_ ? std::string(kCustomName) : request_.schedule;
  if (names_.empty()) {
    names_ = {chosen, "constant", "nesterov"};
  } else if (file_ || (!chosen.empty() && std::ranges::count(names_, chosen) == 0)) {
    names_.insert(names_.begin(), chosen);
  }
  if (std::ranges::count(names_, "constant") == 0)
    arguments.refuse(
        {"--h"}, "is the step of the constant schedule; add constant to --method, or leave it out");
  const bool restarts = arguments.has("--tol") || arguments.has("--repeat");
  if (!request_.k && !request_.n && !request_.target && !restarts) request_.k = kDefaultLevel;
  ScheduleRequest without_kappa = request_;
  without_kappa.criterion.reset();
  check_request(without_kappa);
}

ScheduleRequest RunPlans::request_for(const std::string& name) const {
  const auto* row = find_row(kSchedules<>, name);
  const bool contraction = request_.criterion && is_contraction(*request_.criterion);
  if (!request_.kappa && (contraction || (row != nullptr && row->needs_kappa))) {
    fail(
        "{} needs a strongly convex problem with a known kappa; use the built-in quadratic, or "
        "give --l2 above 0 and no --intercept",
        contraction ? "this --criterion" : name);
  }
  ScheduleRequest request = request_;
  request.schedule = name;
  if (name != "constant") request.h.reset();
  return request;
}

Plan RunPlans::rival(const std::string& name, std::uint64_t size) const {
  ScheduleRequest request = request_for(name);
  request.k.reset();
  request.target.reset();
  // Baselines that need no restarts get the whole budget in one pass.
  if (name == "constant" || find_row(momentum_methods(), name) != nullptr) request.repeat = 1;
  request.n = size / request.repeat;
  return make_plan(request);
}

std::vector<Plan> RunPlans::make(std::optional<double> kappa) && {
  request_.kappa = kappa;
  const ScheduleRequest first = request_for(names_[0]);
  std::vector<Plan> plans{file_ ? Plan(schedule_from(std::move(*file_), first)) : make_plan(first)};
  for (const std::string& name : std::span(names_).subspan(1)) {
    if (name != plans[0].name()) plans.push_back(rival(name, plans[0].size()));
  }
  return plans;
}

}  // namespace longsteps::cli
