#include <hwy/targets.h>

#include <algorithm>
#include <numeric>

#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/losses.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"

namespace longsteps::test {
namespace {

class EachInstructionSet : public testing::TestWithParam<std::int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Kernels, EachInstructionSet,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

/// The value and the gradient agree with the scalar losses, summed in long double.
void expect_scalar_result(const std::shared_ptr<const Dataset>& data, std::span<const double> w) {
  const Matrix& a = data->features;
  const auto rows = static_cast<double>(a.rows());
  for (const LossRow& loss : kLosses) {
    SCOPED_TRACE(testing::Message() << loss.name << " " << a.rows() << " x " << a.cols());
    long double value = 0;
    std::vector<long double> gradient(w.size());
    double size = 1e-300;
    for (std::size_t i = 0; i < a.rows(); ++i) {
      const LossTerms terms = loss.terms(a.dot<long double>(i, w), data->targets[i], 0.7);
      value += terms.value / rows;
      size = std::max(size, std::abs(terms.slope));
      a.for_each(i, [&](std::size_t j, double x) { gradient[j] += terms.slope * x / rows; });
    }
    LinearModel model(data, {.loss = loss.loss, .eta = 0.7}, 1);
    std::vector<double> g(w.size());
    std::vector<double> g_alone(w.size());
    EXPECT_TRUE(close(model.value(w, g), value, 1e-12));
    model.gradient(w, g_alone);
    EXPECT_EQ(g, g_alone);
    for (std::size_t j = 0; j < w.size(); ++j) ASSERT_NEAR(g[j], gradient[j], 1e-12 * size) << j;
  }
}

TEST_P(EachInstructionSet, IsTheOneInUse) {
  EXPECT_EQ(kernels::instruction_set(),
            GetParam() == HWY_AVX3 ? "AVX-512" : hwy::TargetName(GetParam()));
}

TEST_P(EachInstructionSet, DenseRowsOfRaggedSizes) {
  Random random(2);
  for (const std::size_t rows : {1, 7, 8, 9, 65, 203}) {
    for (const std::size_t cols : {1, 2, 3, 7, 8, 9, 16, 17, 31, 32, 33, 40, 64, 130, 300}) {
      Dataset data = random_data({rows, cols});
      data.features.make_dense();
      expect_scalar_result(settled(std::move(data)), random_vector(cols, random));
    }
  }
}

TEST_P(EachInstructionSet, DenseRowsBeyondTheCache) {
  Random random(2);
  for (const Shape shape : {Shape{2003, 43}, Shape{43, 2101}, Shape{30001, 3}})
    expect_scalar_result(settled(random_data(shape)), random_vector(shape.cols, random, 0.1));
}

TEST_P(EachInstructionSet, SparseRowsInEveryStorage) {
  Random random(3);
  for (const bool ones : {false, true}) {
    for (const Shape shape : {Shape{1, 90, 0.02, ones}, Shape{131, 123, 0.03, ones},
                              Shape{2100, 200, 0.06, ones}, Shape{13, 70001, 0.001, ones}}) {
      const auto data = settled(random_data(shape));
      ASSERT_FALSE(data->features.dense());
      expect_scalar_result(data, random_vector(shape.cols, random));
    }
  }
}

TEST_P(EachInstructionSet, AMatrixOfZeros) {
  expect_scalar_result(settled(data_of({{0, 0}, {0, 0}}, {1, -1})), std::vector{2.0, 3.0});
}

TEST_P(EachInstructionSet, HugeMargins) {
  for (const double w : {30.0, 700.0, 1500.0, 1e6, 1e150}) {
    const auto data = settled(data_of({{1}, {-1}, {1}, {0.5}, {2}}, {1, 1, -1, 1, -1}));
    expect_scalar_result(data, std::vector{w});
  }
  // Only the tail of the loss is left, and it must keep its digits.
  expect_scalar_result(settled(data_of({{1}}, {1})), std::vector{300.0});
}

TEST_P(EachInstructionSet, TheLogisticSlopeIsGoodToRounding) {
  LinearModel model(settled(data_of({{1}}, {1})), {.loss = Loss::logistic}, 1);
  Random random(6);
  std::vector<double> g(1);
  for (int i = 0; i < 20000; ++i) {
    const double margin = random.uniform(-1, 1) * (i % 2 == 0 ? 3 : 700);
    model.gradient(std::vector{margin}, g);
    ASSERT_TRUE(close(g[0], -1 / (1 + std::exp(static_cast<long double>(margin))), 7e-16))
        << margin;
  }
}

TEST_P(EachInstructionSet, NanComesOutAsNan) {
  for (const double density : {1.0, 0.05}) {
    for (const LossRow& loss : kLosses) {
      LinearModel model(settled(random_data({20, 61, density})), {.loss = loss.loss}, 1);
      std::vector<double> w(61);
      std::vector<double> g(61);
      w.back() = std::nan("");
      EXPECT_TRUE(std::isnan(model.value(w, g))) << loss.name;
      EXPECT_TRUE(std::isnan(g.back())) << loss.name;
    }
  }
  std::vector<double> x(19, std::nan(""));
  kernels::huber_gradient(1, x, x);
  EXPECT_TRUE(std::ranges::all_of(x, [](double entry) { return std::isnan(entry); }));
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

TEST_P(EachInstructionSet, Updates) {
  Random random(4);
  for (std::size_t size = 0; size < 80; ++size) {
    const auto x = random_vector(size, random);
    const auto y = random_vector(size, random);
    const auto g = random_vector(size, random);
    auto descended = x;
    auto pushed = x;
    auto next_y = y;
    EXPECT_NEAR(kernels::squared_norm(g), dot(g, g), 1e-12);
    EXPECT_NEAR(kernels::descend(descended, g, 0.3, descended), dot(g, g), 1e-12);
    const auto sums = kernels::take_row({0.3, 0, {{{-0.6, -0.8}}}}, pushed, next_y, g);
    EXPECT_NEAR(sums.squared_gradient, dot(g, g), 1e-12);
    EXPECT_NEAR(sums.ascent, dot(g, descended) - dot(g, y), 1e-12);
    EXPECT_EQ(next_y, descended);
    for (std::size_t i = 0; i < size; ++i) {
      const double step = x[i] - 0.3 * g[i];
      ASSERT_NEAR(descended[i], step, 1e-14);
      ASSERT_NEAR(pushed[i], step + 0.8 * (step - y[i]) + 0.6 * (step - x[i]), 1e-14);
    }
  }
}

TEST_P(EachInstructionSet, SumsAndGeneralRows) {
  Random random(6);
  for (std::size_t size = 0; size < 150; ++size) {
    const auto x = random_vector(size, random);
    const auto y = random_vector(size, random);
    const auto g = random_vector(size, random);
    auto next_x = x;
    auto next_y = y;
    auto total = x;
    kernels::take_row({0.3, 0.5, {{{0.1, 0.2}, {0.7, -0.4}}}}, next_x, next_y, g);
    kernels::sum(
        std::array<kernels::Addend, 2>{{{2, total.data(), nullptr}, {3, y.data(), g.data()}}},
        total);
    EXPECT_NEAR(kernels::dot(x, y, std::vector(size, 4.0)), dot(x, y) / 4, 1e-12);
    for (std::size_t i = 0; i < size; ++i) {
      const double p = (x[i] + y[i]) / 2 - 0.3 * g[i];
      ASSERT_NEAR(next_x[i], 0.7 * p + 0.1 * x[i] + 0.2 * y[i], 1e-14);
      ASSERT_NEAR(next_y[i], 0.7 * p + 0.7 * x[i] - 0.4 * y[i], 1e-14);
      ASSERT_NEAR(total[i], 2 * x[i] + 3 * (y[i] - g[i]), 1e-14);
    }
  }
}

TEST_P(EachInstructionSet, AGradientBeyondTheCache) {
  Buffer<double> x(3'000'003);
  Buffer<double> g(x.size());
  std::iota(x.begin(), x.end(), 1);
  kernels::huber_gradient(1e9, x, g);
  EXPECT_EQ(std::memcmp(x.data(), g.data(), x.size() * sizeof(double)), 0);
}

TEST_P(EachInstructionSet, TestFunctionsAndChanges) {
  Random random(5);
  for (std::size_t size = 0; size < 80; ++size) {
    const auto x = random_vector(size, random);
    auto last_x = random_vector(size, random);
    std::vector<double> g(size);
    std::vector<double> last_g(size);
    kernels::huber_gradient(0.5, x, g);
    kernels::quadratic_gradient(x, last_x, last_g);
    std::vector<double> dx(size);
    std::vector<double> dg(size);
    for (std::size_t i = 0; i < size; ++i) {
      ASSERT_EQ(g[i], std::clamp(x[i], -0.5, 0.5));
      ASSERT_EQ(last_g[i], x[i] * last_x[i]);
      dx[i] = x[i] - last_x[i];
      dg[i] = g[i] - last_g[i];
    }
    const auto sums = kernels::measure_secant(x, g, last_x, last_g);
    EXPECT_NEAR(sums.s_s, dot(dx, dx), 1e-12);
    EXPECT_NEAR(sums.y_y, dot(dg, dg), 1e-12);
    EXPECT_NEAR(sums.s_y, dot(dg, dx), 1e-12);
    EXPECT_NEAR(sums.x_x, dot(x, x), 1e-12);
  }
}

}  // namespace
}  // namespace longsteps::test
