#include "longsteps/certify/worst_case.hpp"

#include <set>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/random.hpp"
#include "longsteps/proof/checker.hpp"
#include "support/catalogue.hpp"
#include "support/checks.hpp"
#include "support/reference.hpp"

namespace longsteps::test {
namespace {

using enum Criterion;

/// The upper bound, once the whole result has been checked.
double solved(const Setting& setting) {
  const WorstCase result = find_worst_case(setting);
  const double upper = result.upper.value_or(std::nan(""));
  EXPECT_EQ(name_of(result.status), "solved") << result.lower << " to " << upper;
  EXPECT_LE(result.lower, upper);
  EXPECT_TRUE(upper < 1e-12 || result.lower >= upper * (1 - 1e-6));
  EXPECT_TRUE(result.certificate && result.certificate->factor == upper &&
              check_certificate(*result.certificate).accepted);
  return upper;
}

TEST(Certify, MatchesAnotherSolver) {
  for (const auto& row : reference("worst_cases")) {
    Setting setting{criterion_named(row.cells.at("criterion")), {row.optional("kappa")}};
    std::istringstream steps(row.cells.at("steps"));
    for (double h = 0; steps >> h;) setting.steps.push_back(h);
    EXPECT_NEAR(solved(setting), row["value"], 1e-5 * row["value"] + 1e-12)
        << row.cells.at("steps");
  }
}

TEST(Certify, MatchesThePublishedBranchAndBoundGaps) {
  const auto published = rows_of("../shared/reference/bnb_steps.csv");
  if (published.empty()) GTEST_SKIP() << "the published steps are not here";
  for (const auto& row : reference("bnb_gaps")) {
    Setting setting;
    for (const auto& step : published) {
      if (step.n() == row.n()) setting.steps.push_back(step["h"]);
    }
    EXPECT_TRUE(close(solved(setting), row["gap"], 1e-5)) << row.n();
  }
}

TEST(Certify, FindsNesterovsExactWorstCase) {
  for (const auto& row : reference("baselines")) {
    const Plan plan = make_plan({.schedule = "nesterov", .n = row.n()});
    EXPECT_TRUE(close(solved(setting_of({.plan = plan})), row["nesterov_exact_gap"], 1e-5));
  }
}

void confirm_catalogues(std::optional<double> kappa) {
  for (const Plan& plan :
       all_plans({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, kappa)) {
    for (const Guarantee& guarantee : plan.guarantees_at(plan.size())) {
      SCOPED_TRACE(label(plan) + ", " + std::string(name_of(guarantee.criterion)));
      const double upper =
          solved(setting_of({.plan = plan, .criterion = guarantee.criterion, .assumes = {kappa}}));
      EXPECT_LE(upper, guarantee.factor * (1 + 1e-7));
      EXPECT_TRUE(!guarantee.tight || upper >= guarantee.factor * (1 - 1e-7)) << upper;
    }
  }
}

TEST(Certify, ConfirmsEveryGuarantee) { confirm_catalogues({}); }
TEST(Certify, ConfirmsEveryGuaranteeUnderStrongConvexity) { confirm_catalogues(25); }

TEST(Certify, ConfirmsEveryProximalGuaranteeAtEachSafeStop) {
  std::set<std::tuple<std::vector<double>, std::string, std::uint64_t, Criterion, bool>> seen;
  for (const std::optional<double> kappa : {std::optional<double>(), std::optional(12.0)}) {
    for (const Plan& plan :
         all_plans({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, kappa, true)) {
      for (auto n = plan.next_safe_stop(0); n <= plan.size(); n = plan.next_safe_stop(n)) {
        for (const Guarantee& guarantee : plan.guarantees_at(n)) {
          ASSERT_TRUE(guarantee.assumes.prox) << label(plan);
          // A method that may stop anywhere comes at each length anyway.
          if (!plan.schedule() && n < plan.size()) continue;
          Setting setting = setting_of(
              {.plan = plan, .criterion = guarantee.criterion, .assumes = guarantee.assumes});
          if (plan.schedule()) setting.steps.resize(n);
          if (!seen.emplace(setting.steps, setting.method, n, setting.criterion,
                            setting.assumes.kappa.has_value())
                   .second)
            continue;
          SCOPED_TRACE(label(plan) + ", stop " + std::to_string(n));
          const double upper = solved(setting);
          EXPECT_LE(upper, guarantee.factor * (1 + 1e-6));
          EXPECT_TRUE(!guarantee.tight || upper >= guarantee.factor * (1 - 1e-7)) << upper;
        }
      }
    }
  }
  EXPECT_GT(seen.size(), 150U);
}

/// x_{i+1} = x_i - step g_i + momentum (x_i - x_{i-1}), unrolled.
Coefficients heavy_ball(std::size_t n, double step, double momentum) {
  Coefficients found{Coordinates(n + 1)};
  for (std::size_t i = 1; i <= n; ++i) {
    for (std::size_t j = 0; j < i; ++j)
      found.points[i].push_back(step * (1 - std::pow(momentum, i - j)) / (1 - momentum));
  }
  return found;
}

TEST(Certify, MatchesAnotherSolverUnderOtherAssumptions) {
  for (const auto& row : reference("other_worst_cases")) {
    const std::string& method = row.cells.at("method");
    CertifyRequest request{.criterion = criterion_named(row.cells.at("criterion")),
                           .assumes = {row.optional("kappa"), row["prox"] == 1,
                                       row.optional("gradient_error").value_or(0)}};
    // The table's notes give these steps.
    if (method == "heavy ball") {
      request.coefficients =
          row.n() == 2 ? heavy_ball(2, 0.5, std::sqrt(0.475)) : heavy_ball(6, 1, 0.5);
    } else {
      const bool own_step = method == "constant" && request.criterion == gap_ratio;
      request.plan = make_plan({.schedule = method,
                                .n = row.n(),
                                .kappa = request.assumes.kappa,
                                .h = own_step ? std::optional(2 / 1.19) : std::nullopt});
    }
    EXPECT_TRUE(close(solved(setting_of(request)), row["value"], 1e-5)) << method << row.n();
  }
}

TEST(Certify, SolvesRandomProximalSteps) {
  Random random(11);
  for (int trial = 0; trial < 30; ++trial) {
    Setting setting{
        trial % 3 == 0 ? dist : gap, {.prox = true}, std::vector<double>(1 + random.below(8))};
    if (trial % 3 < 2) setting.assumes.kappa = random.uniform(2, 100);
    for (double& h : setting.steps) h = random.uniform(0.1, 3.5);
    SCOPED_TRACE(trial);
    EXPECT_GT(solved(setting), 0);
  }
}

TEST(Certify, NeverGoesBelowAnExactValue) {
  // Powers of two as steps and values, so that nothing here is rounded.
  const std::vector<std::pair<Setting, long double>> cases{
      {{.steps = {}}, 0.5},
      {{.steps = {1.5}}, 0.125},
      {{.steps = {0, 0}}, 0.5},
      {{.steps = {1, 1, 1, 0.5}}, 1.0L / 16},
      {{.steps = std::vector(7, 0.5)}, 1.0L / 16},
      {{.steps = std::vector(15, 3.0)}, 536870912},
      {{.criterion = grad, .steps = {1.5}}, 0.5},
      {{.criterion = grad_dist, .steps = {1, 1, 1}}, 1.0L / 16},
      {{.criterion = dist, .assumes = {2}, .steps = {1, 1, 1}}, 1.0L / 64},
      {{.criterion = gap_ratio, .assumes = {4}, .steps = {1}}, 9.0L / 16},
      {{.steps = {-1}}, 2}};
  for (const auto& [setting, exact] : cases) {
    const double upper = solved(setting);
    EXPECT_GE(upper, exact);
    EXPECT_TRUE(close(upper, exact, 1e-7));
    EXPECT_LE(find_worst_case(setting).lower, exact);
  }
  EXPECT_LT(solved({.criterion = dist, .assumes = {1}, .steps = {1}}), 1e-12);
}

TEST(Certify, SolvesRandomStepsForEveryCriterion) {
  Random random(7);
  for (int trial = 0; trial < 60; ++trial) {
    Setting setting{kCriteria[trial % 5].criterion};
    if (is_contraction(setting.criterion) || trial % 2 == 0)
      setting.assumes.kappa = random.uniform(2, 100);
    setting.steps.resize(1 + random.below(10));
    for (double& h : setting.steps) h = random.below(12) == 0 ? 0 : random.uniform(-0.3, 3.5);
    SCOPED_TRACE(trial);
    EXPECT_GT(solved(setting), 0);
  }
}

TEST(Certify, SolvesStepsWhoseWorstCaseIsFarFromAnyQuadratic) {
  EXPECT_TRUE(
      close(solved({.assumes = {2}, .steps = {1.5, 2.5, 2.5, 1, 1, 1}}), 9.7834e-4, 1e-4));  // CSDP
  Random random(3);
  for (int trial = 0; trial < 40; ++trial) {
    Setting setting{kCriteria[trial % 5].criterion, {2 + trial % 4}, std::vector<double>(10)};
    for (double& h : setting.steps) h = 0.5 * static_cast<double>(1 + random.below(7));
    SCOPED_TRACE(trial);
    EXPECT_GT(solved(setting), 0);
  }
}

TEST(Certify, BoundsStayValidWhenCutShort) {
  const Setting setting{.steps = {1.4, 2.0, 1.4, 3.9, 1.2, 2.2, 1.3, 1.1, 1.7}};
  constexpr double kTruth = 0.01497006;
  for (const int reports : {0, 1, 3, 6, 9}) {
    std::atomic<bool> interrupt = reports == 0;
    int seen = 0;
    const auto progress = [&](auto) { interrupt = ++seen >= reports; };
    const WorstCase result =
        find_worst_case(setting, {.interrupt = &interrupt, .progress = progress});
    EXPECT_EQ(result.status, SearchStatus::interrupted) << reports;
    EXPECT_GE(result.upper.value_or(0), kTruth * (1 - 1e-5));
    EXPECT_LE(result.lower, kTruth * (1 + 1e-5));
    EXPECT_GT(result.lower, 0);
  }
  EXPECT_EQ(find_worst_case(setting, {.time_limit = 0}).status, SearchStatus::time_limit);
}

TEST(Certify, RefusesWhatItCannotDo) {
  const auto refuses = [](const CertifyRequest& request, std::string_view part) {
    return refused([&] { certify(request); }, {part});
  };
  const std::vector one{1.0};
  EXPECT_TRUE(refuses({.steps = std::vector(256, 1.0)}, "255"));
  EXPECT_TRUE(refuses({.steps = one, .criterion = dist}, "`kappa`"));
  EXPECT_TRUE(refuses({.plan = make_plan({.schedule = "nesterov-restart"})}, "nesterov-restart"));
  EXPECT_TRUE(refuses({}, "exactly one"));
  EXPECT_TRUE(refuses({.steps = std::vector{std::nan("")}}, "finite"));
  EXPECT_TRUE(refuses({.steps = one, .search = {.threads = 0}}, "`threads`"));
}

}  // namespace
}  // namespace longsteps::test
