#include "longsteps/compare/compare.hpp"
#include "longsteps/objective/lanczos.hpp"
#include "support/catalogue.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"

namespace longsteps::test {
namespace {

using Point = std::span<const double>;
using Slope = std::span<double>;

/// scale * f(x / unit), whose minimum is scale times that of f.
ValueAndGradient rescaled(const Problem& problem, double scale, double unit) {
  return [&problem, scale, unit](Point x, Slope g) {
    std::vector<double> plain(x.begin(), x.end());
    for (double& entry : plain) entry /= unit;
    const double f = problem.objective->value(plain, g);
    for (double& entry : g) entry *= scale / unit;
    return scale * f;
  };
}

TEST(SelfTuning, ConvergesAtEveryScaleWithAndWithoutAProx) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Model model{.loss = kLosses[seed % 3].loss, .l2 = seed % 4 == 0 ? 0.01 : 0, .eta = 0.1};
    if (seed % 2 == 0) model.l1 = 0.02;
    if (seed % 5 == 0) model.lower = -0.05;
    Problem problem =
        linear_problem(settled(random_data({60, 1 + random.below(12)}, seed)), model, 1);
    if (seed % 7 < 4) problem.start = random_vector(problem.start.size(), random, 30);
    problem = compare(problem, {.schedule = {.n = 0}}).problem;
    const double scale = std::pow(1e6, static_cast<double>(random.below(5)) - 2);
    const double unit = std::pow(1e6, static_cast<double>(random.below(5)) - 2);
    std::optional<Penalty> penalty = problem.penalty();
    if (penalty) penalty = {penalty->l1 * scale / unit, penalty->lower * unit};
    std::vector<double> start = problem.start;
    for (double& entry : start) entry *= unit;
    for (const Plan& plan : self_tuning_plans(penalty.has_value())) {
      RunResult result = minimize(
          plan, rescaled(problem, scale, unit), start,
          {.tolerance = 1e-11 * scale / unit, .max_steps = 5000, .prox = {.penalty = penalty}});
      EXPECT_EQ(result.status, Status::converged) << plan.name() << seed;
      for (double& entry : result.x) entry = std::max(entry / unit, model.lower.value_or(-1e9));
      EXPECT_NEAR(Scorer(problem).score(result.x).gap.value_or(NAN), 0, 1e-11)
          << plan.name() << seed;
    }
  }
}

TEST(SelfTuning, ConvergesOnTheHuberFunctionsThatAreWorstForSilverSteps) {
  for (const int k : {1, 3, 6, 10, 16}) {
    const double eta =
        worst_huber_threshold(make_plan({.schedule = "silver", .k = k}), Criterion::gap);
    const Problem problem = huber_problem(1, eta);
    for (const Plan& plan : self_tuning_plans()) {
      const RunResult result =
          minimize(plan, *problem.objective, {}, {1}, {.tolerance = 1e-9 * eta, .max_steps = 300});
      EXPECT_EQ(result.status, Status::converged) << plan.name() << k;
    }
  }
}

TEST(SelfTuning, TheAnswerNeverRisesAndIsWhatAnInterruptReturns) {
  const Problem problem = quadratic_problem(50, 1e5);
  Scorer scorer(problem);
  for (const Plan& plan : self_tuning_plans()) {
    std::atomic<bool> interrupt = false;
    double last = INFINITY;
    const auto observer = [&](std::uint64_t steps, Point x) {
      const double f = scorer.score(x).f;
      EXPECT_LE(f, std::exchange(last, f)) << plan.name();
      interrupt = steps == 100;
    };
    const RunResult result =
        minimize(plan, *problem.objective, {}, problem.start,
                 {.tolerance = 0, .observer = observer, .interrupt = &interrupt});
    EXPECT_EQ(result.status, Status::interrupted);
    EXPECT_EQ(scorer.score(result.x).f, last);
    EXPECT_TRUE(close(result.gradient_norm, scorer.score(result.x).gradient_norm, 1e-14));
    EXPECT_LT(last, 1e-3 * scorer.start().f);
  }
}

TEST(SelfTuning, EndsCleanlyWhereThereIsNothingToFind) {
  const Problem fit = linear_problem(settled(random_data({200, 30})), {Loss::logistic}, 1);
  const RunOptions exact{.tolerance = 0};
  for (const Plan& plan : self_tuning_plans()) {
    SCOPED_TRACE(plan.name());
    const auto run = [&](const ValueAndGradient& f, double x) {
      return minimize(plan, f, {x}, exact);
    };
    const RunResult floor = minimize(plan, *fit.objective, {}, fit.start, exact);
    EXPECT_EQ(floor.status, Status::stalled);
    EXPECT_LT(floor.gradient_norm, 1e-14);
    EXPECT_LT(floor.gradients, 2000);
    const RunResult flat = run([](Point, Slope g) { return g[0] = 0; }, 5);
    EXPECT_TRUE(flat.status == Status::converged && flat.gradients == 1 && flat.x[0] == 5);
    EXPECT_EQ(run([](Point x, Slope g) { return (g[0] = 1) * x[0]; }, 0).status, Status::unbounded);
    EXPECT_EQ(run([](Point, Slope g) { return g[0] = NAN; }, 0).status, Status::diverged);
    const RunResult creeping = run([](Point x, Slope g) { return g[0] = std::exp(x[0]); }, 0);
    EXPECT_TRUE(!failed(creeping.status) && creeping.gradients < 10'000 && creeping.x[0] < -100);
  }
}

TEST(SelfTuning, StepsBackFromOutsideTheDomainAndSeesThroughCancellation) {
  // x - log(x), and a quadratic whose value is a small difference of large terms.
  const auto barrier = [](Point x, Slope g) {
    g[0] = 1 - 1 / x[0];
    return x[0] - std::log(x[0]);
  };
  const auto expanded = [](Point x, Slope g) {
    double f = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const auto curvature = static_cast<double>(1 + j * j);
      g[j] = curvature * (x[j] - 1);
      f += curvature * (x[j] * x[j] / 2 - x[j] + 0.5);
    }
    return f;
  };
  for (const Plan& plan : self_tuning_plans()) {
    EXPECT_NEAR(minimize(plan, barrier, std::vector{1e3}, {.tolerance = 1e-10}).x[0], 1, 1e-9)
        << plan.name();
    EXPECT_EQ(minimize(plan, expanded, std::vector(30, 0.0), {.tolerance = 1e-11}).status,
              Status::converged)
        << plan.name();
  }
}

TEST(SelfTuning, TakesTheUsersProxFromAnInfeasibleStart) {
  const auto f = [](Point x, Slope g) { return (g[0] = x[0] + 1) * (x[0] + 1) / 2; };
  Prox positive{[](Slope v, double) { v[0] = std::max(v[0], 0.0); }};
  EXPECT_TRUE(
      refused([&] { minimize(self_tuning_plans()[0], f, {1}, {.prox = positive}); }, {"value"}));
  positive.value = [](Point) { return 0.0; };
  for (const Plan& plan : self_tuning_plans(true)) {
    for (const double start : {-1.0, 7.0}) {
      const RunResult result = minimize(plan, f, {start}, {.tolerance = 1e-12, .prox = positive});
      EXPECT_TRUE(result.status == Status::converged && result.x[0] == 0) << plan.name();
    }
  }
  EXPECT_TRUE(refused([&] { minimize(make_plan({}), f, {1}); }, {"`L`", "adaptive"}));
}

TEST(Lanczos, BoundsTheCurvatureOfAQuadraticFromItsGradient) {
  for (const double top : {1e-9, 3.0, 1e9}) {
    const auto gradient = [=](Point x, Slope g) {
      for (std::size_t j = 0; j < x.size(); ++j)
        g[j] = top * (1 - static_cast<double>(j) / 5000) * x[j] - 1e6;
    };
    const double L = lanczos_bound(gradient, std::vector(5000, 0.0));
    EXPECT_TRUE(L >= top && L <= 1.0101 * top) << L;
  }
  EXPECT_TRUE(refused([] { lanczos_bound([](Point, Slope g) { g[0] = 1; }, std::vector{1.0}); },
                      {"adaptive"}));
}

}  // namespace
}  // namespace longsteps::test
