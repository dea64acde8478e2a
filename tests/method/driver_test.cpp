#include "longsteps/method/minimize.hpp"

#include "longsteps/compare/problem.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/smoothness.hpp"
#include "longsteps/longsteps.hpp"
#include "longsteps/objective/test_functions.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"

namespace longsteps::test {
namespace {

void square(std::span<const double> x, std::span<double> g) { g[0] = x[0]; }

/// Where the first n steps take x = 1 on f = x^2 / 2.
double product(const Schedule& schedule, std::size_t n, double L) {
  const std::vector<double> steps = schedule.steps();
  double x = 1;
  for (std::size_t i = 0; i < n; ++i) x *= 1 - steps[i % steps.size()] / L;
  return x;
}

TEST(Minimize, EveryValueBelongsToTheFinalPoint) {
  const Schedule schedule = make_schedule({.n = 1000});
  const RunResult result = minimize(schedule, square, 50, {1});
  EXPECT_EQ(result.status, Status::completed);
  EXPECT_EQ(result.steps, 1000U);
  EXPECT_TRUE(close(result.x[0], product(schedule, 1000, 50), 1e-10));
  EXPECT_EQ(result.gradient_norm, std::abs(result.x[0]));
}

TEST(Minimize, TheWatchIsOnByDefault) {
  const RunResult result = minimize(make_schedule({}), square, 0.99, {1});
  EXPECT_EQ(result.status, Status::L_too_small);
  EXPECT_NEAR(result.curvature.value_or(0), 1, 1e-12);
  EXPECT_TRUE(result.guarantees.empty());
  EXPECT_EQ(minimize(Schedule({1.0}), square, 0.99, {1}).status, Status::L_too_small);
}

TEST(Minimize, ARiseIsNotDivergence) {
  double highest = 0;
  const auto observer = [&](auto, auto x) { highest = std::max(highest, x[0] * x[0]); };
  const Schedule left = make_schedule({.schedule = "left", .k = 16});
  EXPECT_EQ(minimize(left, square, 1, {1}, {.observer = observer}).status, Status::completed);
  EXPECT_GT(highest, 1e4);
}

TEST(Minimize, ValuesThatAreNotFiniteAreDivergence) {
  const auto broken = [](auto, auto g) { g[0] = std::nan(""); };
  EXPECT_EQ(minimize(make_schedule({}), broken, 1, {1}).status, Status::diverged);
  EXPECT_EQ(minimize(Schedule(std::vector(500, 1e3)), square, 1, {1}).status, Status::diverged);
}

TEST(Minimize, AToleranceStopsAtTheFirstPointThatMeetsIt) {
  const Schedule schedule = make_schedule({.k = 3});
  std::size_t first = 0;
  while (std::abs(product(schedule, first, 30)) > 1e-6) ++first;
  const RunResult result = minimize(schedule, square, 30, {1}, {.tolerance = 1e-6});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_EQ(result.steps, first);

  const RunResult cut = minimize(schedule, square, 30, {1}, {.tolerance = 1e-6, .max_steps = 18});
  EXPECT_EQ(cut.status, Status::max_steps);
  EXPECT_EQ(cut.steps, 14U);
  EXPECT_TRUE(close(cut.x[0], product(schedule, 14, 30), 1e-14));
}

TEST(Minimize, AnInterruptGivesTheLastSafeStop) {
  const Schedule schedule = make_schedule({.k = 5});
  for (const auto& [at, stop] : {std::pair(1U, 0U), {2U, 1U}, {15U, 7U}, {16U, 15U}, {29U, 15U}}) {
    std::atomic<bool> interrupt = false;
    unsigned calls = 0;
    const auto gradient = [&, last = at](auto x, auto g) {
      square(x, g);
      if (++calls == last) interrupt = true;
    };
    const RunResult result = minimize(schedule, gradient, 2, {1}, {.interrupt = &interrupt});
    // The step under way is finished, and may itself reach a stop.
    const std::size_t expected = schedule.next_safe_stop(stop) == at ? at : stop;
    EXPECT_EQ(result.status, Status::interrupted);
    EXPECT_EQ(result.steps, expected);
    EXPECT_TRUE(close(result.x[0], product(schedule, expected, 2), 1e-14));
    EXPECT_EQ(result.guarantees.at(0).factor, schedule.guarantees_at(expected).at(0).factor);
  }
}

TEST(Minimize, BadArgumentsAreRefused) {
  const Schedule schedule = make_schedule({});
  EXPECT_TRUE(refused([&] { minimize(schedule, square, 0, {1}); }, {"L is 0"}));
  EXPECT_TRUE(refused([&] { minimize(schedule, square, std::nan(""), {1}); }, {"L is"}));
  EXPECT_TRUE(refused([&] { minimize(schedule, square, 1, {std::nan("")}); }, {"start"}));
  EXPECT_TRUE(refused([&] { minimize(schedule, {}, 1, {1}); }, {"gradient"}));
}

TEST(Watch, IsSilentWithLargeResidualsLongAfterConvergence) {
  for (const double residual : {1.0, 1e6, 1e12}) {
    // Opposite targets for one row: the gradient is a difference of large terms.
    const auto data = settled(data_of({{0.6, 0.8}, {0.6, 0.8}, {-0.08, 0.06}, {-0.08, 0.06}},
                                      {residual + 1, -residual, residual, 3 - residual}));
    Problem problem = linear_problem(data, {}, 1);
    const RunOptions options{.noise = kOwnGradientNoise, .gradient_scale = gradient_scale(*data)};
    for (const char* name : {"right", "left", "nesterov"}) {
      const Plan plan = make_plan({.schedule = name, .k = 15});
      EXPECT_EQ(minimize(plan, *problem.objective, 0.5, {0, 0}, options).status, Status::completed);
    }
  }
}

TEST(Momentum, RestartsHelpOnAStronglyConvexProblem) {
  const Problem problem = quadratic_problem(20, 1e3);
  const auto gradient_norm = [&](const char* name) {
    const Plan plan = make_plan({.schedule = name, .n = 1000});
    return minimize(plan, *problem.objective, 1, problem.start, {}).gradient_norm;
  };
  EXPECT_LT(gradient_norm("nesterov-restart"), 1e-4 * gradient_norm("nesterov"));
}

TEST(HandedIn, AGradientThatIsNeverWrittenIsAnError) {
  std::vector<double> mine(2, 1);
  const auto gradient = [&](auto /*x*/, std::span<double> g) { g = mine; };
  EXPECT_TRUE(refused([&] { minimize(make_plan({}), gradient, 1, {1, 2}); }, {"did not write"}));
}

TEST(HandedIn, AnyRangeIsAStartAndCgNeedsNeitherLNorALength) {
  const auto gradient = [](std::span<const double> x, std::span<double> g) {
    for (std::size_t j = 0; j < x.size(); ++j) g[j] = std::pow(1.1, j) * (x[j] - 1);
  };
  const RunResult result =
      minimize(make_plan({.schedule = "cg"}), gradient, std::array<double, 100>{});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_NEAR(result.x[0], 1, 1e-8);
}

TEST(HandedIn, AStartIsClippedToTheBox) {
  const auto gradient = [](auto x, auto g) {
    EXPECT_GE(x[0], 1);
    g[0] = x[0];
  };
  EXPECT_EQ(minimize(make_plan({}), gradient, 2, {-5}, {.prox = box_prox(1, 2)}).x[0], 1);
}

TEST(HandedIn, NegativeCurvatureIsNamed) {
  const auto gradient = [](auto x, auto g) { g[0] = -x[0]; };
  for (const char* method : {"right", "cg"})
    EXPECT_EQ(minimize(make_plan({.schedule = method}), gradient, 2, {1}).status,
              Status::not_convex);
}

}  // namespace
}  // namespace longsteps::test

namespace longsteps {
namespace {

TEST(Fusing, ChangesNeitherTheAnswerNorTheCount) {
  const std::size_t size = kernels::kLongVector + 5;
  const std::vector<double> x0(size, 1);
  for (const char* name :
       {"obs-f", "growing-passes", "nesterov-restart", "ogm", "ogm-g", "optista", "cg"}) {
    const std::unique_ptr<Objective> quadratic = make_quadratic(size, 100);
    const Plan plan = make_plan({.schedule = name, .n = 20, .quadratic = true});
    const RunResult fused = minimize(plan, *quadratic, 1, x0, {.watch_L = false});
    const RunResult apart = minimize(plan, [&](auto x, auto g) { quadratic->gradient(x, g); }, 1,
                                     x0, {.watch_L = false});
    EXPECT_EQ(fused.gradients, apart.gradients) << name;
    EXPECT_TRUE(std::ranges::equal(fused.x, apart.x, [](double a, double b) {
      return std::abs(a - b) < 1e-9;
    })) << name;
  }
}

TEST(BuiltInQuadratic, KeepsALongRunOutOfTheSubnormalNumbers) {
  const auto count = [](const Gradient& gradient) {
    const RunResult result =
        minimize(make_schedule({.n = 16000}), gradient, 1, std::vector<double>(1000, 1));
    return std::ranges::count_if(
        result.x, [](double entry) { return std::fpclassify(entry) == FP_SUBNORMAL; });
  };
  std::vector<double> curvatures(1000);
  for (std::size_t j = 0; j < 1000; ++j) curvatures[j] = log_spaced(j, 1000, 1e-6);
  const std::unique_ptr<Objective> quadratic = make_quadratic(1000, 1e6);
  EXPECT_GT(count([&](auto x, auto g) {
              std::ranges::transform(x, curvatures, g.begin(), std::multiplies());
            }),
            0);
  EXPECT_EQ(count([&](auto x, auto g) { quadratic->gradient(x, g); }), 0);
}

}  // namespace
}  // namespace longsteps
