#include <numeric>
#include <set>

#include "longsteps/engine.hpp"
#include "longsteps/proof/polynomial.hpp"
#include "longsteps/schedule/chebyshev.hpp"
#include "support/checks.hpp"
#include "support/data.hpp"
#include "support/reference.hpp"

namespace longsteps::test {
namespace {

constexpr Assumptions kQuadratic{.quadratic = true};

Assumptions quadratics(std::optional<double> kappa) { return {kappa, false, 0, true}; }

/// final / initial after a real run on t x^2 / 2.
double ratio_on(const Plan& plan, Criterion criterion, double t) {
  const double x =
      minimize(plan, [t](auto point, auto g) { g[0] = t * point[0]; }, 1, {1}, {.watch_L = false})
          .x[0];
  const std::array ratios{t / 2, 2 * t, t * t, 1.0, 1.0};
  return ratios.at(static_cast<std::size_t>(criterion)) * x * x;
}

TEST(Chebyshev, HasTheReferenceFactorsAndAttainsThem) {
  for (const ReferenceRow& row : reference("quadratic_rates")) {
    const std::string& name = row.cells.at("schedule");
    const Criterion criterion = criterion_named(row.cells.at("criterion"));
    SCOPED_TRACE(name + " " + row.cells.at("n") + " " + row.cells.at("criterion"));
    const Plan plan = make_plan(
        {.schedule = name, .n = row.n(), .kappa = row.optional("kappa"), .quadratic = true});
    if (plan.size() > kMaxCertifiedSteps && !plan.schedule()) continue;
    const WorstCase worst =
        certify({.plan = plan, .criterion = criterion, .assumes = plan.assumptions()});
    EXPECT_EQ(worst.status, SearchStatus::solved);
    EXPECT_TRUE(close(worst.lower, row["factor"], 1e-6));
    EXPECT_TRUE(
        close(ratio_on(plan, criterion, worst.worst_curvature.value_or(0)), row["factor"], 1e-5));
    if (name.starts_with("chebyshev")) {
      EXPECT_TRUE(close(factor_for(plan.guarantees_at(row.n()), criterion).value_or(0),
                        row["factor"], 1e-8));
    }
    if (const auto peak = row.optional("peak")) {
      const Magnification found = worst.magnification.value_or(Magnification{});
      EXPECT_TRUE(close(found.peak, *peak, 0.03));
      EXPECT_TRUE(close(found.rounding, row["rounding"], 0.03));
    }
  }
}

TEST(Chebyshev, EveryGuaranteeIsVerified) {
  for (const char* name : {"chebyshev-gap", "chebyshev-grad-dist", "chebyshev-dist"}) {
    for (const double kappa : {1.0, 1.5, 1e3, 1e9}) {
      for (const std::uint64_t n : {0, 1, 2, 11, 16, 200}) {
        ScheduleRequest request{.schedule = name, .n = n, .kappa = kappa};
        for (const Guarantee& guarantee : make_schedule(request).guarantees()) {
          request.criterion = guarantee.criterion;
          EXPECT_EQ(verify(make_schedule(request)).reason, "")
              << name << " " << kappa << " " << n << " " << name_of(guarantee.criterion);
        }
      }
    }
  }
}

TEST(Chebyshev, TheOrderIsSamarskiis) {
  const std::vector<std::uint64_t> published{1, 16, 8, 9, 4, 13, 5, 12, 2, 15, 7, 10, 3, 14, 6, 11};
  for (std::uint64_t i = 0; i < 16; ++i) EXPECT_EQ(stable_order(16, i), published[i]);
  for (std::uint64_t n = 1; n < 100; ++n) {
    std::set<std::uint64_t> seen;
    for (std::uint64_t i = 0; i < n; ++i) seen.insert(stable_order(n, i));
    EXPECT_TRUE(seen.size() == n && *seen.begin() == 1 && *seen.rbegin() == n) << n;
  }
}

/// |g| / |x*| after diffusion on a rod, in arithmetic of type T, where the minimiser is not 0. The
/// entries must be coupled: alone, each survives even the falling order.
template <class T>
double residual_in(const std::vector<double>& steps) {
  constexpr std::size_t kEnd = 201;
  const auto times_hessian = [](const std::vector<T>& v, std::size_t j) {
    return (2 * v[j] - v[j - 1] - v[j + 1]) / 4;
  };
  std::vector<T> answer(kEnd + 1);
  for (std::size_t j = 1; j < kEnd; ++j) answer[j] = static_cast<T>(std::sin(j * j) / 10);
  std::vector<T> x(kEnd + 1);
  std::vector<T> g(kEnd + 1);
  const auto find_gradient = [&] {
    for (std::size_t j = 1; j < kEnd; ++j) g[j] = times_hessian(x, j) - times_hessian(answer, j);
  };
  for (const double h : steps) {
    find_gradient();
    for (std::size_t j = 1; j < kEnd; ++j) x[j] -= static_cast<T>(h) * g[j];
  }
  find_gradient();
  const auto norm = [](const std::vector<T>& v) {
    return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
  };
  return std::isfinite(norm(g)) ? norm(g) / norm(answer) : INFINITY;
}

TEST(Chebyshev, TheOrderSurvivesRoundingAndTheSortedOneDoesNot) {
  const Schedule schedule = make_schedule({.schedule = "chebyshev-grad-dist", .n = 100});
  const double bound = std::sqrt(schedule.guarantees().at(0).factor);
  std::vector<double> steps = schedule.steps();
  EXPECT_LT(residual_in<double>(steps), bound * (1 + 1e-6));
  EXPECT_LT(residual_in<float>(steps), 1.1 * bound);
  for (const bool rising : {true, false}) {
    std::ranges::sort(steps, [=](double a, double b) { return rising ? a < b : a > b; });
    EXPECT_GT(residual_in<double>(steps), 1000 * bound);
    EXPECT_GT(residual_in<float>(steps), 1000 * bound);
  }
  EXPECT_EQ(certify({.steps = steps, .assumes = kQuadratic}).warnings.size(), 1U);
  EXPECT_LT(residual_in<float>(in_stable_order(steps, kQuadratic)), 1.1 * bound);
}

TEST(Chebyshev, IsChosenOnlyForQuadratics) {
  EXPECT_EQ(make_schedule({.n = 100, .quadratic = true}).name(), "chebyshev-grad-dist");
  EXPECT_EQ(make_schedule({.n = 100, .kappa = 10, .quadratic = true}).name(), "chebyshev-dist");
  EXPECT_EQ(make_schedule({.n = 100, .criterion = Criterion::gap, .quadratic = true}).name(),
            "chebyshev-gap");
  EXPECT_EQ(make_schedule({.target = 1.001 / (2 * 2001.0 * 2001), .quadratic = true}).size(),
            1000U);
  EXPECT_EQ(make_schedule({.k = 3, .quadratic = true}).name(), "right");
  EXPECT_EQ(make_schedule({.n = 100}).name(), "obs-f");
  EXPECT_TRUE(
      refused([] { make_schedule({.schedule = "chebyshev-gap", .prox = true}); }, {"quadratic"}));
  EXPECT_TRUE(
      refused([] { return make_schedule({.quadratic = true}).with_prox(); }, {"quadratic"}));
  EXPECT_TRUE(make_schedule({.n = 1000, .quadratic = true}).caution().empty());
  EXPECT_FALSE(make_schedule({.n = kMaxSteps, .quadratic = true}).caution().empty());
}

TEST(QuadraticChecker, BoundsEveryCurvatureOfAnyList) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const Criterion criterion = static_cast<Criterion>(seed % 5);
    const auto kappa = seed % 5 > 2 || seed % 2 == 0
                           ? std::optional(std::pow(10, random.uniform(0, 4)))
                           : std::nullopt;
    Setting setting{criterion, quadratics(kappa)};
    Setting triangle = setting;
    triangle.coefficients.emplace_back();
    for (std::uint64_t i = random.below(12); i > 0; --i) {
      const double last = setting.steps.empty() ? 1 : setting.steps.back();
      const std::array choices{last,
                               std::nextafter(last, 9),
                               0.0,
                               -0.3,
                               1.0,
                               kappa.value_or(2),
                               random.uniform(0, 3),
                               random.uniform(1, 50)};
      setting.steps.push_back(choices.at(random.below(choices.size())));
      triangle.coefficients.push_back(setting.steps);
    }
    const PolynomialBound bound = bound_polynomial(setting);
    const Plan plan{Schedule(setting.steps)};
    EXPECT_TRUE(close(bound.upper, bound.lower, 1e-9)) << seed;
    EXPECT_TRUE(close(ratio_on(plan, criterion, bound.curvature), bound.lower, 1e-9)) << seed;
    EXPECT_TRUE(close(bound_polynomial(triangle).upper, bound.upper, 1e-8)) << seed;
    for (int j = 0; j <= 300; ++j)
      ASSERT_LE(ratio_on(plan, criterion, std::lerp(setting.q(), 1, j * j / 9e4)),
                bound.upper * (1 + 1e-12))
          << seed;
  }
}

TEST(QuadraticChecker, RejectsPlantedErrors) {
  for (const char* name : {"chebyshev-gap", "nesterov"}) {
    const Certificate honest =
        certify({.plan = make_plan({.schedule = name, .n = 40}), .assumes = kQuadratic})
            .certificate.value_or(Certificate{});
    EXPECT_TRUE(verify(honest).accepted);
    Certificate lowered = honest;
    lowered.factor *= 1 - 1e-8;
    EXPECT_NE(verify(lowered).reason.find("a quadratic of curvature"), std::string::npos);
    Certificate changed = honest;
    (changed.setting.steps.empty() ? changed.setting.coefficients.back() : changed.setting.steps)
        .at(0) *= 0.9;
    EXPECT_NE(verify(changed).reason.find("a quadratic of curvature"), std::string::npos);
    Certificate widened = honest;
    widened.setting.assumes.quadratic = false;
    EXPECT_FALSE(verify(widened).accepted);
  }
}

TEST(ConjugateGradients, EndInAsManyStepsAsThereAreCurvatures) {
  for (const double unit : {1.0, 0x1p-100, 0x1p100}) {
    const auto gradient = [=](auto x, auto g) {
      for (std::size_t j = 0; j < x.size(); ++j)
        g[j] = static_cast<double>(1 + j % 5) * (x[j] - unit);
    };
    const RunResult result = minimize(make_plan({.schedule = "cg"}), gradient, 1,
                                      std::vector(50, 3 * unit), {.tolerance = 1e-10 * unit});
    EXPECT_TRUE(result.success && result.steps == 5) << result.message << result.steps;
  }
  const auto tilted = [](auto x, auto g) {
    g[0] = x[0];
    g[1] = 1;
  };
  EXPECT_FALSE(minimize(make_plan({.schedule = "cg"}), tilted, 1, {1, 1}, {.solve = true}).success);
}

TEST(Preconditioner, TakesScaledStepsAndKeepsBoundsExact) {
  const std::vector<double> curvature{1e-3, 7, 3e4};
  const std::vector<double> metric{1e3, 1 / 7.0, 1 / 3e4};
  const std::vector<double> target{5, -1, 0.2};
  const auto gradient = [&](auto x, auto g) {
    for (std::size_t j = 0; j < 3; ++j) g[j] = curvature[j] * (x[j] - target[j]);
  };
  const Schedule schedule = make_schedule({.n = 5, .prox = true});
  const Penalty penalty{1e-3, 0.1, 0.7};
  const RunResult result = minimize(schedule, gradient, 40, {0.3, 0.3, 0.3},
                                    {.prox = {.penalty = penalty}, .preconditioner = metric});
  double by_hand = 0.3;
  for (const double h : schedule.steps()) by_hand -= h / 40 * (by_hand - 0.2 + 1e-3 * metric[2]);
  EXPECT_TRUE(close(result.x[2], by_hand, 1e-12));
  EXPECT_TRUE(result.x[0] == 0.7 && result.x[1] == 0.1 && result.guarantees.size() == 1);
  EXPECT_EQ(minimize(schedule, gradient, 0.9, {0, 0, 0}, {.preconditioner = metric}).status,
            Status::L_too_small);
  EXPECT_TRUE(refused(
      [&] {
        minimize(schedule, gradient, 1, {0, 0, 0}, {.preconditioner = {1, 0, 1}});
      },
      {"preconditioner"}));
}

}  // namespace
}  // namespace longsteps::test
