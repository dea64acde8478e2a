#include <numbers>

#include "longsteps/compare/problem.hpp"
#include "longsteps/compare/score.hpp"
#include "longsteps/linear/losses.hpp"
#include "longsteps/linear/reference.hpp"
#include "longsteps/linear/smoothness.hpp"
#include "longsteps/linear/synthetic.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"

namespace longsteps::test {
namespace {

double minimum(Dataset data, const Model& model) {
  return solve_reference(*settled(std::move(data)), model).value.value_or(std::nan(""));
}

TEST(Losses, SlopesAndCurvaturesAreDerivatives) {
  constexpr double kStep = 1e-6;
  for (const LossRow& loss : kLosses) {
    for (const double margin : {-9.0, -1.3, 0.0, 0.4, 5.0}) {
      const LossTerms below = loss.terms(margin - kStep, -1, 0.7);
      const LossTerms at = loss.terms(margin, -1, 0.7);
      const LossTerms above = loss.terms(margin + kStep, -1, 0.7);
      EXPECT_NEAR(at.slope, (above.value - below.value) / (2 * kStep), 1e-7);
      EXPECT_NEAR(at.curvature, (above.slope - below.slope) / (2 * kStep), 1e-7);
      EXPECT_LE(at.curvature, loss.max_curvature);
    }
  }
}

TEST(LinearModel, ThreadsDoNotChangeABit) {
  for (const Shape shape : {Shape{9001, 77}, Shape{20003, 300, 0.05}}) {
    const auto data = settled(random_data(shape));
    Random random(1);
    const auto w = random_vector(shape.cols, random);
    const Model model{.loss = Loss::logistic, .l2 = 0.1};
    std::vector<double> expected(shape.cols);
    std::vector<double> g(shape.cols);
    const double value = LinearModel(data, model, 1).value(w, expected);
    for (const int threads : {2, 3, 7}) {
      EXPECT_EQ(LinearModel(data, model, threads).value(w, g), value);
      EXPECT_EQ(g, expected);
      EXPECT_EQ(find_smoothness(*data, model, threads).L, find_smoothness(*data, model, 1).L);
    }
  }
}

TEST(LinearModel, TheInterceptIsNotPenalised) {
  Dataset data = data_of({{1, 1}}, {5});
  data.intercept = true;
  std::vector<double> g(2);
  EXPECT_EQ(LinearModel(settled(std::move(data)), {.l2 = 10}, 1).value(std::vector{2.0, 3.0}, g),
            20);
  EXPECT_EQ(g, (std::vector{20.0, 0.0}));
}

TEST(Matrix, StorageSuitsTheData) {
  EXPECT_TRUE(settled(random_data({50, 40, 0.9}))->features.dense());
  const auto ones = settled(random_data({50, 400, 0.02, true}));
  EXPECT_FALSE(ones->features.dense());
  EXPECT_EQ(ones->features.view().values, nullptr);
}

/// Rows e_i - e_(i+1): A'A is a path's Laplacian, whose top eigenvalues crowd together.
Dataset path_differences(std::uint32_t points) {
  Dataset data;
  for (std::uint32_t i = 0; i + 1 < points; ++i) {
    data.features.append(i, 1);
    data.features.append(i + 1, -1);
    data.features.end_row();
    data.targets.push_back(1);
  }
  return data;
}

TEST(Smoothness, LiesJustAboveTheTrueConstant) {
  for (const auto& [points, source] : {std::pair(12U, "eigenvalue"), {20000U, "lanczos"}}) {
    const auto data = settled(path_differences(points));
    const double top = (2 + 2 * std::cos(std::numbers::pi / points)) / (points - 1);
    for (const LossRow& loss : kLosses) {
      const Smoothness found = find_smoothness(*data, {.loss = loss.loss, .l2 = 1e-5}, 2);
      const double truth = top * loss.max_curvature + 1e-5;
      EXPECT_EQ(found.source, source);
      EXPECT_GE(found.L, truth);
      EXPECT_LE(found.L, 1.02 * truth);
    }
  }
}

TEST(Smoothness, RefusesDataWithNoCurvatureOrTooMuch) {
  const auto finding = [](double entry) {
    return [=] { find_smoothness(*settled(data_of({{entry}}, {1})), {}, 1); };
  };
  EXPECT_TRUE(refused(finding(0), {"zero"}));
  EXPECT_TRUE(refused(finding(1e200), {"`standardize`"}));
}

TEST(Reference, MatchesClosedFormsAtAnyScale) {
  for (const double scale : {1e-9, 1.0, 1e9}) {
    // The residuals of the best line through these points are -1/3, 2/3 and -1/3.
    EXPECT_TRUE(close(minimum(data_of({{0, 1}, {scale, 1}, {2 * scale, 1}}, {0, 1, 0}), {}),
                      1.0 / 9, 1e-12));
    // One class in three: the minimum is the entropy.
    EXPECT_TRUE(close(minimum(data_of({{scale}, {scale}, {scale}}, {1, 1, -1}), {Loss::logistic}),
                      std::log(3) - 2 * std::numbers::ln2 / 3, 1e-12));
    // The outlier pulls with force 1, so the others have residuals of 1/2.
    EXPECT_TRUE(close(minimum(data_of({{scale}, {scale}, {scale}}, {0, 0, 100}), {Loss::huber}),
                      (0.25 + 99) / 3, 1e-12));
  }
}

TEST(Reference, CopesWithRepeatedAndEmptyColumns) {
  EXPECT_TRUE(close(minimum(data_of({{1, 0, 1}, {1, 0, 1}}, {1, 3}), {}), 0.5, 1e-12));
}

TEST(Reference, AnExactFitWithALargeOffsetIsZero) {
  Random random(1);
  std::vector<std::vector<double>> rows;
  std::vector<double> targets;
  for (int i = 0; i < 500; ++i) {
    rows.push_back({random.normal(), 1});
    targets.push_back(1e6 + 3 * rows.back()[0]);
  }
  EXPECT_LT(minimum(data_of(rows, targets), {Loss::huber}), 1e-16);
}

TEST(Reference, SeparableClassesHaveNoMinimiser) {
  // The second set is separable only in part: its infimum is above zero, and still not attained.
  for (const auto& data : {settled(data_of({{1}, {-1}}, {1, -1})),
                           settled(data_of({{1, 0}, {0, 1}, {0, 1}}, {1, 1, -1}))}) {
    const Reference reference = solve_reference(*data, {Loss::logistic});
    EXPECT_FALSE(reference.value);
    EXPECT_NE(reference.reason.find("`l2`"), std::string::npos) << reference.reason;
  }
}

TEST(Reference, ItsPointHasNoGradient) {
  for (const Shape shape : {Shape{300, 20}, Shape{400, 6000, 0.005}}) {
    const auto data = settled(random_data(shape));
    for (const LossRow& loss : kLosses) {
      const Model model{.loss = loss.loss, .l2 = 1e-3, .eta = 0.5};
      const Reference reference = solve_reference(*data, model);
      Problem problem = linear_problem(data, model, 1);
      ASSERT_TRUE(reference.value) << reference.reason;
      const Score score = Scorer(problem).score(reference.x);
      EXPECT_LT(score.gradient_norm, 1e-9);
      EXPECT_TRUE(close(score.f, reference.value.value_or(0), 1e-13));
    }
  }
}

}  // namespace
}  // namespace longsteps::test
