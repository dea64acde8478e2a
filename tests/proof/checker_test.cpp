#include "longsteps/proof/checker.hpp"

#include <limits>

#include "longsteps/certify/worst_case.hpp"
#include "longsteps/proof/stepwise_bound.hpp"
#include "longsteps/proof/witness.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

/// The textbook proof for one step of 3/2, whose worst case is 1/8 (D_1 and c_1 in the paper).
Certificate one_step(double factor) {
  return {{.steps = {1.5}}, factor, {{0, 1, 0.5}, {kStar, 0, 0.5}, {kStar, 1, 0.5}}};
}

TEST(Checker, AcceptsAProofWrittenByHand) {
  EXPECT_EQ(check_certificate(one_step(0.125)).reason, "");
  EXPECT_TRUE(check_certificate(one_step(0.2)).accepted);
  EXPECT_FALSE(check_certificate(one_step(std::nextafter(0.125, 0))).accepted);
}

TEST(Checker, RejectsPlantedErrors) {
  const std::vector<double> steps{1.9, 1.1, 2.7, 1.3, 1.6};
  const Certificate good = find_worst_case({.steps = steps}).certificate.value_or(Certificate{});
  ASSERT_TRUE(check_certificate(good).accepted);
  const auto accepted_after = [&](const auto& change) {
    Certificate changed = good;
    change(changed);
    return check_certificate(changed).accepted;
  };
  for (std::size_t k = 0; k < good.multipliers.size(); ++k) {
    EXPECT_FALSE(accepted_after([&](auto& c) { c.multipliers[k].value += 1e-3; })) << k;
    EXPECT_FALSE(accepted_after([&](auto& c) { c.multipliers[k].value *= -1; })) << k;
  }
  for (std::size_t i = 0; i < steps.size(); ++i)
    EXPECT_FALSE(accepted_after([&](auto& c) { c.setting.steps[i] *= 0.999; })) << i;
  EXPECT_FALSE(accepted_after([](auto& c) { c.factor *= 1 - 1e-6; }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.setting.criterion = Criterion::grad; }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.setting.steps.push_back(3); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.multipliers.clear(); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.multipliers.push_back({0, 6, 0}); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.multipliers.push_back({-2, 0, 0}); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.multipliers[0].value = std::nan(""); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.factor = std::nan(""); }));
  EXPECT_FALSE(accepted_after([](auto& c) { c.setting.assumes.kappa = 0.5; }));
}

TEST(Checker, AProofForOneKappaDoesNotCoverALargerOne) {
  Certificate proof =
      find_worst_case({.criterion = Criterion::dist, .assumes = {10}, .steps = {1.4, 2.1}})
          .certificate.value_or(Certificate{});
  ASSERT_TRUE(check_certificate(proof).accepted);
  proof.setting.assumes.kappa = 10.01;
  EXPECT_FALSE(check_certificate(proof).accepted);
}

TEST(Checker, ASmoothProofCannotBeRelabelledAsProximal) {
  for (Setting setting :
       {Setting{.steps = {1.4, 2.4, 1.5}}, Setting{Criterion::dist, {10}, {1.4, 2.1, 1.4, 4}}}) {
    Certificate smooth = find_worst_case(setting).certificate.value_or(Certificate{});
    ASSERT_TRUE(check_certificate(smooth).accepted);
    smooth.setting.assumes.prox = setting.assumes.prox = true;
    EXPECT_FALSE(check_certificate(smooth).accepted);
    const Certificate good = find_worst_case(setting).certificate.value_or(Certificate{});
    ASSERT_TRUE(check_certificate(good).accepted);
    for (std::size_t k = 0; k < good.prox_multipliers.size(); ++k) {
      Certificate changed = good;
      changed.prox_multipliers[k].value += 1e-3;
      EXPECT_FALSE(check_certificate(changed).accepted) << k;
    }
  }
}

TEST(Witness, WithAProxRMustBeConvexToo) {
  // f = 0 and r = |x| / 2 from x = 1, which a step of 1 takes to 1/2.
  const Setting setting{.assumes = {.prox = true}, .steps = {1}};
  const auto ratio = [&](double r) {
    return check_witness(setting, {1}, {{0}, {0}}, {0, 0}, {{{0.5}}, {r}})
        .value_or(Witness{-1, {}, {}, {}})
        .ratio;
  };
  EXPECT_EQ(ratio(0.25), 0.25);
  EXPECT_EQ(ratio(0.25 + 1e-15), -1);
}

TEST(Witness, MustSatisfyEveryInequality) {
  // Huber with threshold 1/4 from x = 1, which one step of 3/2 takes to 5/8.
  const Setting setting{.steps = {1.5}};
  const auto ratio = [&](double gradient, double value) {
    const auto witness = check_witness(setting, {1}, {{0.25}, {gradient}}, {0.21875, value});
    return witness ? witness->ratio : -1;
  };
  EXPECT_EQ(ratio(0.25, 0.125), 0.125);
  EXPECT_EQ(ratio(0.25, 0.125 + 1e-15), -1);
  EXPECT_EQ(ratio(0.26, 0.125), -1);
  EXPECT_EQ(ratio(std::nan(""), 0.125), -1);
}

TEST(StepwiseBound, IsExactForShortStepsAndNeverBelow) {
  const double bound =
      stepwise_bound({.criterion = Criterion::dist, .assumes = {4}, .steps = {1, 1}}).value_or(0);
  EXPECT_GE(bound, 81.0 / 256);
  EXPECT_TRUE(close(bound, 81.0 / 256, 1e-15));
}

TEST(StepwiseBound, CountsTheGrowthOfALongStep) {
  // On x^2 / 2 these steps multiply x by -3 and -2, and the gap starts at 1/2.
  EXPECT_EQ(stepwise_bound({.steps = {4, 3}}), 18);
  EXPECT_EQ(stepwise_bound({.criterion = Criterion::dist, .assumes = {4}, .steps = {4, 1}}),
            81.0 / 16);
}

TEST(Witness, AtKappaOneTheValuesMustBeThoseOfTheSquare) {
  const Setting setting{.assumes = {1}, .steps = {0.5}};
  EXPECT_FALSE(check_witness(setting, {1}, {{1}, {0.5}}, {0.5, 1e9}));
  EXPECT_EQ(check_witness(setting, {1}, {{1}, {0.5}}, {0.5, 0.125}).value_or(Witness{}).ratio,
            0.125);
}

TEST(Witness, SizesMustFit) {
  const Setting setting{.steps = {1.5}};
  EXPECT_FALSE(check_witness(setting, {1}, {{0.25}}, {0.21875, 0.125}));
  EXPECT_FALSE(check_witness(setting, {1}, {{0.25}, {0.25}}, {0.21875}));
  EXPECT_FALSE(check_witness(setting, {1, 0}, {{0.25}, {0.25}}, {0.21875, 0.125}));
}

}  // namespace
}  // namespace longsteps::test
