// Uses every public name of release 1.0, through each of its headers. It must compile and pass,
// unchanged, against every later release.

#include <atomic>
#include <cmath>
#include <cstdio>
#include <longsteps/core/error.hpp>
#include <longsteps/core/guarantee.hpp>
#include <longsteps/longsteps.hpp>
#include <longsteps/method/minimize.hpp>
#include <longsteps/schedule/schedule.hpp>
#include <string>

using namespace longsteps;

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::printf("broken: %s\n", what);
  ++failures;
}

void guarantees() {
  for (const Criterion criterion : {Criterion::gap, Criterion::grad, Criterion::grad_dist,
                                    Criterion::dist, Criterion::gap_ratio}) {
    expect(criterion_named(name_of(criterion)) == criterion, "criterion names");
    expect(statement(criterion).find("<= factor") != std::string_view::npos, "statement");
  }
  const std::vector<Guarantee> own{{Criterion::grad, 0.5, true}, {.factor = 2, .tight = false}};
  expect(factor_for(own, Criterion::gap) == 2 && !factor_for(own, Criterion::dist), "factor_for");
  expect(own[0].criterion == Criterion::grad && own[0].factor == 0.5 && own[0].tight, "Guarantee");
}

void schedules() {
  static_assert(kMaxLevel >= 24 && kMaxSteps >= 1 << 25);
  const Schedule one = make_schedule({.k = 1});
  expect(one.name() == "right" && one.size() == 1 && one.steps() == std::vector{1.5}, "one step");
  expect(one.guarantees()[0].factor == 0.125 && one.guarantees_at(1).size() == 1, "its factor");
  expect(make_schedule({.k = 3}).next_safe_stop(3) == 7, "next_safe_stop");
  expect(make_schedule({.target = 0.125}).size() == 1, "target");
  const ScheduleRequest in_order{"constant", {}, 2, {}, Criterion::dist, 2.0, 1.0, 3};
  expect(make_schedule(in_order).guarantees()[0].factor == std::pow(0.5, 12), "positional fields");
  const ScheduleRequest named{
      .schedule = "constant", .n = 2, .criterion = Criterion::gap, .kappa = 2, .h = 1, .repeat = 3};
  expect(make_schedule(named).size() == 6, "named fields");
  expect(Schedule(std::vector{1.0, 2.0}).guarantees().empty(), "own steps");
  try {
    make_schedule({.k = -1});
    expect(false, "a bad level is refused");
  } catch (const Error& error) {
    const std::runtime_error& base = error;
    expect(std::string(base.what()).starts_with("--k"), "errors name the flag");
  }
}

void runs() {
  const Gradient square = [](std::span<const double> x, std::span<double> g) { g[0] = x[0]; };
  const Schedule one = make_schedule({.k = 1});
  const RunResult result = minimize(one, square, 1, {1});
  expect(result.status == Status::completed && result.x[0] == -0.5 && result.steps == 1 &&
             result.gradient_norm == 0.5 && result.guarantees.size() == 1 && !result.curvature &&
             result.seconds >= 0,
         "RunResult");
  int looks = 0;
  std::atomic<bool> interrupt = false;
  const RunOptions options{.tolerance = 0.2,
                           .max_steps = 5,
                           .watch_L = true,
                           .noise = 1e-8,
                           .gradient_scale = 1,
                           .observer = [&](std::uint64_t, std::span<const double>) { ++looks; },
                           .observe_every = 2,
                           .interrupt = &interrupt};
  expect(minimize(one, square, 1, {1}, options).status == Status::converged && looks == 2, "tol");
  expect(minimize(one, square, 1, {1e9}, options).status == Status::max_steps, "max_steps");
  expect(minimize(one, square, 0.5, {1}).status == Status::L_too_small, "the watch");
  expect(minimize(Schedule(std::vector(9, 1e300)), square, 1, {1}).status == Status::diverged,
         "divergence");
  interrupt = true;
  expect(name_of(minimize(one, square, 1, {1}, options).status) == name_of(Status::interrupted),
         "interrupt");
}

}  // namespace

int main() {
  guarantees();
  schedules();
  runs();
  return failures;
}
