#include "longsteps/schedule/schedule.hpp"

#include <algorithm>
#include <limits>

#include "longsteps/catalogue/catalogue.hpp"
#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/method/plan.hpp"
#include "longsteps/schedule/definition.hpp"
#include "support/checks.hpp"
#include "support/paper.hpp"
#include "support/reference.hpp"

namespace longsteps::test {
namespace {

using enum Criterion;

double factor(const ScheduleRequest& request, Criterion criterion = gap) {
  const Plan plan = make_plan(request);
  return factor_for(plan.guarantees_at(plan.size()), criterion).value_or(std::nan(""));
}

std::vector<std::uint64_t> safe_stops(const Schedule& schedule) {
  std::vector<std::uint64_t> stops;
  for (auto n = schedule.next_safe_stop(0); n <= schedule.size(); n = schedule.next_safe_stop(n))
    stops.push_back(n);
  return stops;
}

void expect_steps(const ScheduleRequest& request, const paper::Vector& expected) {
  const std::vector<double> steps = make_schedule(request).steps();
  ASSERT_EQ(steps.size(), expected.size()) << request.schedule;
  for (std::size_t i = 0; i < steps.size(); ++i)
    ASSERT_TRUE(close(steps[i], expected[i], 1e-13)) << request.schedule << " step " << i;
}

TEST(Paper, StepsFollowItsRecurrences) {
  for (int k = 0; k <= 14; ++k) {
    expect_steps({.schedule = "right", .k = k}, paper::right(k));
    expect_steps({.schedule = "left", .k = k}, paper::left(k));
    expect_steps({.schedule = "silver", .k = k}, paper::silver(k));
    paper::Vector both = paper::right(k);
    for (const long double h : paper::left(k)) both.push_back(h);
    expect_steps({.schedule = "right-left", .k = k}, both);
    paper::Vector halved = paper::joined(paper::left(k), paper::r(k) + 1, paper::right(k));
    for (long double& h : halved) h /= 2;
    expect_steps({.schedule = "straightforward", .k = k}, halved);
  }
}

TEST(Paper, RatesMatchSeventyDigitValues) {
  for (const auto& row : reference("paper_rates")) {
    const int k = static_cast<int>(row["k"]);
    const double r = row["r"];
    const Schedule right = make_schedule({.k = k});
    EXPECT_EQ(right.size(), row.n());
    EXPECT_TRUE(close(right.r().value_or(0), r, 1e-13));
    EXPECT_TRUE(close(factor({.k = k}), row["right_gap"], 1e-13));
    EXPECT_TRUE(close(factor({.schedule = "silver", .k = k}), row["silver_gap"], 1e-13));
    EXPECT_TRUE(close(factor({.k = k, .criterion = grad}, grad), 2 / r, 1e-13));
    EXPECT_TRUE(close(factor({.k = k, .criterion = grad_dist}, grad_dist), 1 / (r * r), 1e-13));
    if (k == kMaxLevel) continue;
    const double middle = make_schedule({.k = k + 1}).definition().pass.tree->step;
    EXPECT_TRUE(close(middle, row["alpha"], 1e-13));
  }
}

TEST(Paper, SumAndProductFormsOfTheRateAgree) {
  for (int k = 0; k <= 10; ++k) {
    long double sum = 1;
    long double product = 1;
    for (const long double h : make_schedule({.k = k}).steps()) {
      sum += 2 * h;
      product /= (h - 1) * (h - 1);
    }
    EXPECT_TRUE(close(sum, paper::r(k), 1e-13));
    EXPECT_TRUE(close(product, sum, 1e-12));
  }
}

TEST(Catalogue, JoinedRatesMatchAnExhaustiveSearch) {
  for (const auto& row : reference("obs_rates")) {
    const double u = row["obs_s_U"];
    const double w = row["obs_f_W"];
    EXPECT_TRUE(close(factor({.schedule = "obs-f", .n = row.n()}), 1 / (2 * w), 1e-12));
    EXPECT_TRUE(close(factor({.schedule = "obs-g", .n = row.n()}, grad), 2 / w, 1e-12));
    const ScheduleRequest s{.schedule = "obs-s", .n = row.n()};
    EXPECT_TRUE(close(factor(s), 1 / (4 * u - 2), 1e-12));
    EXPECT_TRUE(close(factor(s, grad), 2 / (2 * u - 1), 1e-12));
    EXPECT_TRUE(close(factor(s, grad_dist), 1 / (u * u), 1e-12));
  }
}

TEST(Catalogue, BaselinesMatchClosedForms) {
  for (const auto& row : reference("baselines")) {
    const auto of = [&](const char* name) {
      return ScheduleRequest{.schedule = name, .n = row.n()};
    };
    EXPECT_TRUE(
        close(make_schedule(of("best-constant")).steps()[0], row["best_constant_h"], 1e-12));
    EXPECT_TRUE(close(factor(of("best-constant")), row["best_constant_gap"], 1e-12));
    EXPECT_TRUE(close(factor(of("teboulle-vaisbourd")), row["teboulle_vaisbourd_gap"], 1e-12));
    EXPECT_TRUE(close(factor(of("nesterov")), row["nesterov_gap"], 1e-12));
    EXPECT_TRUE(close(factor(of("ogm")), row["ogm_gap"], 1e-12));
    EXPECT_TRUE(close(factor(of("ogm-g"), grad), row["ogm_g_grad"], 1e-12));
    EXPECT_TRUE(close(factor(of("constant")), 1 / (4 * row["n"] + 2), 1e-15));
  }
}

TEST(Catalogue, SilverStrongMatchesItsRecursion) {
  for (const auto& row : reference("silver_strong")) {
    const ScheduleRequest request{.schedule = "silver-strong", .n = row.n(), .kappa = row["kappa"]};
    EXPECT_TRUE(close(factor(request, dist), row["dist"], 1e-12)) << row["kappa"] << " " << row.n();
  }
}

TEST(Catalogue, ObsFIsNeverWorseThanRightOrBranchAndBound) {
  for (int k = 0; k <= 18; ++k)
    EXPECT_LE(factor({.schedule = "obs-f", .k = k}), factor({.k = k}) * (1 + 1e-14));
  for (const auto& row : reference("bnb_gaps"))  // Those figures are good to 1e-5.
    EXPECT_LE(factor({.schedule = "obs-f", .n = row.n()}), row["gap"] * (1 + 1e-5));
}

TEST(Catalogue, NothingIsClaimedAwayFromSafeStops) {
  using Stops = std::vector<std::uint64_t>;
  EXPECT_EQ(safe_stops(make_schedule({.k = 5})), (Stops{1, 3, 7, 15, 31}));
  EXPECT_EQ(safe_stops(make_schedule({.k = 2, .repeat = 2})), (Stops{1, 3, 6}));
  EXPECT_EQ(safe_stops(make_schedule({.schedule = "constant", .n = 3})), (Stops{1, 2, 3}));
  EXPECT_EQ(safe_stops(make_schedule({.schedule = "silver-strong", .n = 7, .kappa = 9})),
            (Stops{4, 6, 7}));
  // floor(2 rho) = 4 blocks of 2 steps, and then blocks of 4.
  EXPECT_EQ(safe_stops(make_schedule({.schedule = "anytime", .n = 16})),
            (Stops{2, 4, 6, 8, 12, 16}));
  EXPECT_TRUE(make_schedule({.k = 5}).guarantees_at(16).empty());
  EXPECT_TRUE(make_schedule({.schedule = "anytime", .n = 10}).guarantees().empty());
  EXPECT_TRUE(make_schedule({.schedule = "straightforward", .k = 3}).guarantees().empty());
  EXPECT_TRUE(Schedule({1.5}).guarantees().empty());
}

TEST(Choice, NoRowBeatsTheChosenOne) {
  for (const CriterionInfo& criterion : kCriteria) {
    std::optional<double> kappa;
    if (is_contraction(criterion.criterion)) kappa = 30;
    for (const std::uint64_t n : {1, 2, 6, 7, 20, 63, 1000}) {
      const double chosen =
          factor({.n = n, .criterion = criterion.criterion, .kappa = kappa}, criterion.criterion);
      ASSERT_GT(chosen, 0);
      for (const auto& row : catalogue()) {
        if (!row.is_schedule() || !has_length(row, n) || objection(row, {kappa})) continue;
        const ScheduleRequest rival{.schedule = std::string(row.name), .n = n, .kappa = kappa};
        EXPECT_FALSE(factor(rival, criterion.criterion) < chosen * (1 - 1e-12)) << row.name << n;
      }
    }
  }
}

TEST(Choice, ATargetTakesTheFewestSteps) {
  for (const Criterion criterion : {gap, grad, grad_dist}) {
    for (const double target : {0.1, 1e-2, 3e-5}) {
      const std::uint64_t n = make_schedule({.target = target, .criterion = criterion}).size();
      EXPECT_LE(factor({.n = n, .criterion = criterion}, criterion), target);
      EXPECT_GT(factor({.n = n - 1, .criterion = criterion}, criterion), target);
    }
  }
  EXPECT_EQ(make_schedule({.schedule = "right", .target = 0.01}).size(), 15U);
  EXPECT_EQ(make_schedule({.schedule = "constant", .target = 0.01}).size(), 25U);
}

TEST(Choice, ATargetCoversAllPasses) {
  const ScheduleRequest thrice{.target = 1e-6, .criterion = dist, .kappa = 10, .repeat = 3};
  EXPECT_LE(factor(thrice, dist), 1e-6);
  EXPECT_EQ(make_schedule(thrice).size(),
            3 * make_schedule({.target = 1e-2, .criterion = dist, .kappa = 10}).size());
  EXPECT_TRUE(refused([] { make_schedule({.target = 1e-3, .repeat = 3}); }, {"`repeat`"}));
}

TEST(Choice, TheFastestConstantStepIsACandidate) {
  EXPECT_LE(factor({.n = 6, .criterion = gap_ratio, .kappa = 10}, gap_ratio),
            std::pow(9.0 / 11, 12) * (1 + 1e-14));
}

TEST(Choice, KappaPicksTheLevelAndPassesMultiply) {
  for (const auto& [kappa, k] : {std::pair(10.0, 3), {1e2, 6}, {1e3, 8}, {1e4, 11}, {1e6, 16}}) {
    const Schedule left = make_schedule({.schedule = "left", .kappa = kappa, .repeat = 3});
    EXPECT_EQ(left.size(), 3 * usual_length(k));
    ASSERT_FALSE(factor_for(left.guarantees(), grad));
    EXPECT_TRUE(close(factor_for(left.guarantees(), gap_ratio).value_or(0),
                      std::pow(kappa / paper::r(k), 3), 1e-13));
  }
  EXPECT_FALSE(factor_for(make_schedule({.schedule = "right", .kappa = 1e30}).guarantees(), dist));
}

TEST(Choice, BadRequestsNameTheRemedy) {
  const auto asking = [](const ScheduleRequest& request) {
    return [request] { make_schedule(request); };
  };
  EXPECT_TRUE(refused(asking({.schedule = "right", .n = 1000}), {"511", "1023", "obs-f"}));
  EXPECT_TRUE(refused(asking({.schedule = "rihgt"}), {"right"}));
  EXPECT_TRUE(refused(asking({.k = 25}), {"`k`", "24"}));
  EXPECT_TRUE(refused(asking({.k = -1}), {"`k`"}));
  EXPECT_TRUE(refused(asking({.n = kMaxSteps + 1}), {"`n`"}));
  EXPECT_TRUE(refused(asking({.k = 3, .n = 7}), {"`k`", "`n`"}));
  EXPECT_TRUE(refused(asking({.schedule = "constant", .h = 2}), {"`h`"}));
  EXPECT_TRUE(refused(asking({.criterion = dist}), {"`kappa`"}));
  EXPECT_TRUE(refused(asking({.kappa = 0.5}), {"`kappa`"}));
  EXPECT_TRUE(refused(asking({.kappa = std::nan("")}), {"`kappa`"}));
  EXPECT_TRUE(refused(asking({.k = 24, .repeat = 3}), {"`repeat`"}));
  EXPECT_TRUE(refused(asking({.target = 1e-300}), {"`target`"}));
  EXPECT_TRUE(refused([] { return Schedule({1, std::nan("")}); }, {"finite"}));
}

}  // namespace
}  // namespace longsteps::test
