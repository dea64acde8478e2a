#include <numeric>

#include "longsteps/compare/compare.hpp"
#include "support/catalogue.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"

namespace longsteps::test {
namespace {

Problem random_problem(std::uint64_t seed) {
  Random random(seed);
  Model model{.loss = kLosses[seed % 3].loss, .l2 = seed % 4 == 0 ? 0.05 : 0, .eta = 0.3};
  if (seed % 2 == 0) model.l1 = random.uniform(0.001, 0.1);
  if (seed % 2 == 1 || seed % 5 == 0)
    std::tie(model.lower, model.upper) = std::pair{random.uniform(-2, 0.1), 3.0};
  const std::size_t cols = 1 + random.below(12);
  Problem problem =
      linear_problem(settled(random_data({40, cols, seed % 7 < 3 ? 0.2 : 1}, seed)), model, 1);
  problem.start = random_vector(cols, random, 5);
  problem.find_L();
  return problem;
}

TEST(Prox, NoGuaranteeBreaksOnRandomLassoAndBoxProblems) {
  int checked = 0;
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    const Problem problem = compare(random_problem(seed), {.schedule = {.n = 0}}).problem;
    ASSERT_TRUE(problem.reference.value) << seed << problem.reference.reason;
    Scorer scorer(problem);
    for (const Plan& plan : all_plans({1, 2, 7, 12, 31}, problem.kappa(), true)) {
      const auto check = [&](std::uint64_t n, std::span<const double> x) {
        for (const Guarantee& guarantee : plan.guarantees_at(n)) {
          const Sides sides = scorer.sides(guarantee, scorer.score(x));
          EXPECT_LE(sides.measured.value_or(NAN), sides.bound.value_or(NAN) + 1e-12)
              << label(plan) << seed;
          ++checked;
        }
      };
      minimize(plan, *problem.objective, problem.smoothness.value_or(Smoothness{}).L, problem.start,
               {.observer = check, .prox = {.penalty = problem.penalty()}});
    }
  }
  EXPECT_GT(checked, 5000);
}

TEST(Prox, ALinearFunctionOnAHalfLineAttainsAQuarterOverH) {
  for (const std::uint64_t n : {1, 5, 100, 1000}) {
    const Schedule schedule = make_schedule({.n = n, .prox = true});
    const std::vector<double> steps = schedule.steps();
    const double sum = std::accumulate(steps.begin(), steps.end(), 0.0);
    const double slope = 1 / (2 * sum);
    const RunResult result = minimize(schedule, [=](auto, auto g) { g[0] = slope; }, 1, {1},
                                      {.prox = box_prox(0, INFINITY)});
    EXPECT_TRUE(close(slope * result.x[0], 1 / (4 * sum), 1e-12));
    EXPECT_LE(result.guarantees.at(0).factor, (1 + 1 / (2 * sum)) / (4 * sum));
  }
}

/// |x - (3, 0.5, -2)|^2 / 2, whose minimiser with |x|_1 added is (2, 0, -1).
void shifted(std::span<const double> x, std::span<double> g) {
  const std::array centre{3.0, 0.5, -2.0};
  for (std::size_t j = 0; j < x.size(); ++j) g[j] = x[j] - centre.at(j);
}

TEST(Prox, EveryMethodConvergesToExactZerosWithOursOrTheUsers) {
  const Prox own{[](std::span<double> v, double t) {
    for (double& entry : v) entry = std::copysign(std::max(0.0, std::abs(entry) - t), entry);
  }};
  for (const Prox& prox : {l1_prox(1), own}) {
    for (const Plan& plan : all_plans({7}, 4, true)) {
      const RunResult result =
          minimize(plan, shifted, 4, {9, 9, 9}, {.tolerance = 1e-10, .prox = prox});
      EXPECT_EQ(result.status, Status::converged) << label(plan);
      EXPECT_LE(result.gradient_norm, 1e-10);
      EXPECT_EQ(result.x[1], 0);
      EXPECT_NEAR(result.x[0], 2, 1e-10);
      EXPECT_NEAR(result.x[2], -1, 1e-10);
    }
  }
}

TEST(Prox, NoSmoothGuaranteeIsReportedAndTheWatchStillWorks) {
  const RunOptions options{.prox = l1_prox(1)};
  for (const char* name : {"left", "silver"}) {
    const auto kept =
        minimize(make_schedule({.schedule = name}), shifted, 1, {9, 9, 9}, options).guarantees;
    EXPECT_FALSE(kept.empty());
    for (const Guarantee& guarantee : kept) EXPECT_TRUE(guarantee.assumes.prox) << name;
  }
  EXPECT_EQ(minimize(make_schedule({}), shifted, 0.9, {9, 9, 9}, options).status,
            Status::L_too_small);
  EXPECT_EQ(minimize(make_schedule({}), [](auto, auto g) { g[0] = NAN; }, 1, {1},
                     {.prox = box_prox(0, 2)})
                .status,
            Status::diverged);
}

TEST(Prox, BadRequestsAreRefused) {
  const auto refuses = [](const Plan& plan, const Prox& prox, std::string_view part) {
    return refused([&] { minimize(plan, shifted, 1, {1}, {.prox = prox}); }, {part});
  };
  EXPECT_TRUE(refuses(make_plan({}), box_prox(1, 0), "empty"));
  EXPECT_TRUE(refuses(make_plan({}), l1_prox(-1), "`l1`"));
  EXPECT_TRUE(refuses(make_plan({.schedule = "ogm"}), l1_prox(1), "optista"));
  EXPECT_TRUE(refuses(Plan(Schedule({1, -1})), l1_prox(1), "above 0"));
}

}  // namespace
}  // namespace longsteps::test
