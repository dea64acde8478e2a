#include "longsteps/engine.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

TEST(Assumptions, DecideWhereAGuaranteeApplies) {
  const auto covers = [](const Assumptions& needed, const Assumptions& known) {
    return applies({.assumes = needed}, known);
  };
  EXPECT_TRUE(covers({}, {10}));
  EXPECT_TRUE(covers({10}, {10}));
  EXPECT_FALSE(covers({10}, {11}));
  EXPECT_FALSE(covers({10}, {}));
  EXPECT_TRUE(covers({.prox = true}, {}));
  EXPECT_FALSE(covers({}, {.prox = true}));
  EXPECT_TRUE(covers({.gradient_error = 0.1}, {}));
  EXPECT_FALSE(covers({.gradient_error = 0.1}, {.gradient_error = 0.2}));
}

TEST(Assumptions, OnlyWhatNeedsKappaSaysSo) {
  const auto guarantees = make_schedule({.k = 6, .kappa = 10}).guarantees();
  ASSERT_EQ(guarantees.size(), 2);
  EXPECT_EQ(guarantees[0].assumes, Assumptions{});
  EXPECT_EQ(guarantees[1].assumes, Assumptions{10});
}

TEST(LinearProblem, DenseAndSparseArraysFitTheSameLine) {
  const std::vector targets{1.0, 3.0, 7.0};  // 1 + 2 a
  const std::vector dense{0.0, 0.0, 1.0, 0.0, 3.0, 0.0};
  const std::vector<std::int64_t> starts{0, 0, 1, 2};
  const std::vector<std::int32_t> columns{0, 0};
  const std::vector values{1.0, 3.0};
  const LinearRequest request{.standardize = true, .intercept = true};
  for (const Problem& problem :
       {linear_problem(DenseRows{dense, 2}, targets, request),
        linear_problem(CsrRows{starts, columns, values, 2}, targets, request)}) {
    for (const Outcome& outcome : compare(problem, {.tolerance = 1e-12}).outcomes) {
      const Weights weights = problem.scaling.to_original(outcome.result.x);
      ASSERT_EQ(weights.features.size(), 2);
      EXPECT_TRUE(close(weights.features[0], 2, 1e-10));
      EXPECT_TRUE(close(weights.intercept.value_or(0), 1, 1e-10));
    }
  }
}

TEST(LinearProblem, BadArraysAreRefused) {
  const std::vector two{1.0, 0.0};
  EXPECT_TRUE(refused([&] { linear_problem(DenseRows{two, 2}, two, {}); }, {"2 rows of 2"}));
  EXPECT_TRUE(refused([&] { linear_problem(DenseRows{two, 1}, two, {{Loss::logistic}}); }, {"+1"}));
  EXPECT_TRUE(refused([&] { linear_problem(DenseRows{two, 1}, two, {{.l2 = -1}}); }, {"`l2`"}));
  const auto sparse = [&](std::vector<std::int64_t> starts, std::vector<std::int32_t> columns) {
    return refused([&] { linear_problem(CsrRows{starts, columns, two, 3}, two, {}); }, {"`"});
  };
  EXPECT_TRUE(sparse({0, 2, 2}, {1, 1}));
  EXPECT_TRUE(sparse({0, 1, 2}, {0, 3}));
  EXPECT_TRUE(sparse({0, 1, 2}, {-1, 0}));
  EXPECT_TRUE(sparse({0, 9, 2}, {0, 1}));
}

TEST(Compare, ADisprovedLWithdrawsEveryGuarantee) {
  CompareRequest request{.methods = {"constant", "right"}, .trace = [](auto, auto, const auto&) {}};
  EXPECT_FALSE(compare(quadratic_problem(100, 1e4), request).outcomes[0].milestones.empty());
  request.L = 0.99;
  const Comparison comparison = compare(quadratic_problem(100, 1e4), request);
  EXPECT_EQ(comparison.outcomes[0].result.status, Status::completed);
  EXPECT_TRUE(comparison.failed());
  for (const Outcome& outcome : comparison.outcomes)
    EXPECT_TRUE(outcome.guarantees.empty() && outcome.milestones.empty());
}

TEST(Verify, TakesSchedulesAndCertificatesOfRepeatedMethods) {
  EXPECT_TRUE(verify(make_schedule({.n = 20})).accepted);
  const WorstCase worst = certify({.plan = make_plan({.schedule = "ogm", .n = 3, .repeat = 2})});
  const Verification check = verify(worst.certificate.value_or(Certificate{}));
  EXPECT_TRUE(check.accepted);
  EXPECT_EQ(check.passes, 2);
  EXPECT_EQ(check.guarantee.evidence, Evidence::proof);
}

TEST(Requests, ErrorsNameTheField) {
  EXPECT_TRUE(refused([] { rates({.methods = {"rihgt"}}); }, {"`methods`", "right"}));
  EXPECT_TRUE(refused([] { rates({.lengths = {}}); }, {"`lengths`"}));
  EXPECT_TRUE(refused([] { check({.L = 0}); }, {"`L`"}));
}

}  // namespace
}  // namespace longsteps::test
