// Every guarantee in both catalogues, against what the methods do.

#include <algorithm>

#include "longsteps/compare/score.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/linear/losses.hpp"
#include "longsteps/linear/reference.hpp"
#include "longsteps/method/minimize.hpp"
#include "support/catalogue.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"
#include "support/paper.hpp"

namespace longsteps::test {
namespace {

/// The score after each step.
std::vector<Score> scores_of(const Plan& plan, const Problem& problem) {
  Scorer scorer(problem);
  std::vector<Score> scores;
  const auto observer = [&](auto, auto x) { scores.push_back(scorer.score(x)); };
  const RunResult result =
      minimize(plan, *problem.objective, problem.smoothness.value_or(Smoothness{}).L, problem.start,
               {.observer = observer});
  EXPECT_EQ(result.status, Status::completed);
  return scores;
}

/// The measured side of the statement over its bound.
double share_of_bound(const Problem& problem, const Guarantee& guarantee, const Score& score) {
  const Sides sides = Scorer(problem).sides(guarantee, score);
  return sides.measured.value_or(std::nan("")) / sides.bound.value_or(std::nan(""));
}

Problem random_problem(std::uint64_t seed, double l2) {
  Random random(seed);
  const Model model{.loss = kLosses[seed % 3].loss, .l2 = l2, .eta = random.uniform(0.01, 1)};
  const std::size_t cols = 1 + random.below(5);
  Problem problem = linear_problem(settled(random_data({40, cols}, seed)), model, 1);
  problem.find_L();
  problem.reference = solve_reference(*problem.data, model);
  problem.start = random_vector(cols, random, std::pow(10, random.uniform(0, 2.5)));
  return problem;
}

TEST(Guarantees, HoldOnRandomConvexProblemsAtEverySafeStop) {
  int checked = 0;
  for (std::uint64_t seed = 0; seed < 18; ++seed) {
    const Problem problem = random_problem(seed, seed % 2 == 0 ? 0 : 0.05);
    for (const Plan& plan : all_plans({1, 2, 6, 7, 12, 30, 31}, problem.kappa())) {
      const std::vector<Score> scores = scores_of(plan, problem);
      for (auto n = plan.next_safe_stop(0); n <= plan.size(); n = plan.next_safe_stop(n)) {
        for (const Guarantee& guarantee : plan.guarantees_at(n)) {
          if (guarantee.factor < 1e-12) continue;  // Below the accuracy of f*.
          ASSERT_LE(share_of_bound(problem, guarantee, scores.at(n)), 1 + 1e-9)
              << label(plan) << ", stop " << n << ", " << name_of(guarantee.criterion);
          ++checked;
        }
      }
    }
  }
  EXPECT_GT(checked, 10000);
}

double share_at_end(const Plan& plan, const Guarantee& guarantee, const Problem& problem) {
  return share_of_bound(problem, guarantee, scores_of(plan, problem).back());
}

double share_on_huber(const Plan& plan, const Guarantee& guarantee) {
  return share_at_end(plan, guarantee,
                      huber_problem(1, worst_huber_threshold(plan, guarantee.criterion)));
}

TEST(Guarantees, TightOnesAreAttained) {
  int checked = 0;
  for (const std::optional<double> kappa : {std::optional<double>(), std::optional(20.0)}) {
    for (const Plan& plan : all_plans({0, 1, 2, 3, 6, 7, 12, 30, 31}, kappa)) {
      for (const Guarantee& guarantee : plan.guarantees_at(plan.size())) {
        if (!guarantee.tight) continue;
        double worst = share_at_end(plan, guarantee, quadratic_problem(1, 1));
        if (kappa) {
          Problem flattest = quadratic_problem(2, *kappa);
          flattest.start = {0, 1};
          worst = std::max(worst, share_at_end(plan, guarantee, flattest));
          // Kind s meets its gap only on a Huber function with curvature 1 / kappa outside.
          const bool kind_s = plan.name() == "strong-grad-dist" || plan.name() == "prox-s";
          if (kind_s && guarantee.criterion == Criterion::gap) continue;
        } else {
          worst = std::max(worst, share_on_huber(plan, guarantee));
        }
        ASSERT_NEAR(worst, 1, 1e-9) << label(plan) << ", " << name_of(guarantee.criterion);
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 100);
}

TEST(Guarantees, TheThreeTheoremsHoldWithEqualityOnBothFunctions) {
  for (const char* name : {"right", "left", "right-left"}) {
    for (int k = 0; k <= 10; ++k) {
      const Plan plan = make_plan({.schedule = name, .k = k});
      const Guarantee theorem = plan.guarantees_at(plan.size()).at(0);
      EXPECT_NEAR(share_on_huber(plan, theorem), 1, 1e-9) << label(plan);
      EXPECT_NEAR(share_at_end(plan, theorem, quadratic_problem(1, 1)), 1, 1e-9) << label(plan);
    }
  }
}

TEST(Guarantees, AFalseOneIsNoticed) {
  const Plan plan = make_plan({.k = 5});
  const Problem square = quadratic_problem(1, 1);
  // Step 16 is no safe stop.
  EXPECT_GT(share_of_bound(square, plan.guarantees_at(15).at(0), scores_of(plan, square)[16]), 10);
}

TEST(StrongConvexity, EachPassOfLeftContractsAsPromised) {
  const Problem problem = quadratic_problem(50, 1e4);
  const Plan plan = make_plan({.schedule = "left", .kappa = 1e4, .repeat = 4});
  const std::vector<Score> scores = scores_of(plan, problem);
  ASSERT_EQ(scores.size(), 4 * 2047 + 1);
  for (std::size_t n = 2047; n < scores.size(); n += 2047)
    EXPECT_LE(scores[n].f / scores[n - 2047].f, 1e4 / paper::r(11));
}

/// The steps of whole passes that bring x within 1e-10 of the minimiser.
double steps_to_converge(const ScheduleRequest& request) {
  const Problem problem = quadratic_problem(8, request.kappa.value_or(1));
  const Plan plan = make_plan(request);
  std::vector<double> x = problem.start;
  double steps = 0;
  while (Scorer(problem).score(x).squared_distance > 1e-20) {
    x = minimize(plan, *problem.objective, 1, x, {.watch_L = false}).x;
    steps += static_cast<double>(plan.size());
  }
  return steps;
}

TEST(StrongConvexity, StepsGrowMoreSlowlyThanKappa) {
  const auto left = [](double kappa) {
    return steps_to_converge({.schedule = "left", .kappa = kappa});
  };
  const auto constant = [](double kappa) {
    const auto n = static_cast<std::uint64_t>(kappa);
    return steps_to_converge({.schedule = "constant", .n = n, .kappa = kappa});
  };
  EXPECT_NEAR(std::log10(left(1e6) / left(1e2)) / 4, 0.786, 0.03);  // log 2 / log rho
  EXPECT_NEAR(std::log10(constant(1e6) / constant(1e2)) / 4, 1, 0.01);
}

}  // namespace
}  // namespace longsteps::test
