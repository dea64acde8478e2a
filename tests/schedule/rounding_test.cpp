// Factors that are high powers of numbers near 1, against the same formulas in 256 bits.

#include "longsteps/proof/precise_steps.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

double dist_factor(ScheduleRequest request) {
  request.criterion = Criterion::dist;
  return factor_for(make_schedule(request).guarantees(), Criterion::dist).value_or(0);
}

TEST(Rounding, ConstantStepsMatchTheFlattestQuadratic) {
  const Precision precision(256);
  for (const double kappa : {3e9, 7e10, 1.1e7}) {
    const auto exact = static_cast<double>(exp(0x1p26 * log(1 - 1 / Real(kappa))));
    EXPECT_TRUE(
        close(dist_factor({.schedule = "constant", .n = kMaxSteps, .kappa = kappa}), exact, 1e-14));
    const double repeated =
        dist_factor({.schedule = "constant", .n = 1, .kappa = kappa, .repeat = kMaxSteps});
    EXPECT_GE(repeated, exact);
    EXPECT_TRUE(close(repeated, exact, 1e-7));
  }
}

TEST(Rounding, SilverStrongMatchesItsRecursion) {
  const Precision precision(256);
  for (const double kappa : {3e9, 7e10, 1e12}) {
    Real z = 1 / Real(kappa);
    for (int level = 0; level < 25; ++level) z = z * (1 - z + sqrt(1 + (1 - z) * (1 - z)));
    const auto exact = static_cast<double>((1 - z) * (1 - z) / ((1 + z) * (1 + z)));
    EXPECT_TRUE(close(dist_factor({.schedule = "silver-strong", .n = kMaxSteps, .kappa = kappa}),
                      exact, 1e-12));
  }
}

TEST(Rounding, ALongChainOfJoinsDoesNotDrift) {
  const Schedule chain = make_schedule({.schedule = "teboulle-vaisbourd", .n = 1 << 22});
  const auto rate = rate_after<long double>(Kind::s, 1, 1, chain.size());
  EXPECT_TRUE(close(chain.guarantees()[0].factor, static_cast<double>(1 / (4 * rate - 2)), 1e-12));
}

}  // namespace
}  // namespace longsteps::test
