#include "longsteps/sparse/system.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <thread>

#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/random.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

using Matrix32 = Csr<std::int32_t>;

double true_residual(const Matrix32& matrix, std::span<const double> x, std::span<const double> b) {
  long double squares = 0;
  long double of_b = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    long double sum = -b[i];
    matrix.view().for_each(i, [&](std::size_t j, long double a) { sum += a * x[j]; });
    squares += sum * sum;
    of_b += static_cast<long double>(b[i]) * b[i];
  }
  return static_cast<double>(std::sqrt(squares / of_b));
}

/// Bands with holes, stray entries, repeats and any order: every kind of slice.
Matrix32 ragged(std::size_t rows, std::uint64_t seed) {
  return Matrix32::of(rows, [=](const auto& add) {
    Random random(seed);
    const auto join = [&](std::size_t i, std::size_t j) {
      const double weight = random.uniform(0.1, 3);
      for (const auto& [from, to] : {std::pair(i, j), {j, i}}) {
        add(from, to, -weight);
        add(from, from, weight);
      }
    };
    for (std::size_t i = 0; i < rows; ++i) {
      add(i, i, 0.05);
      for (std::size_t band = 1; band <= 1 + seed % 5; ++band) {
        if (i + band * band < rows && random.uniform() < 0.95) join(i, i + band * band);
      }
      if (seed % 2 == 1 && random.uniform() < 0.05) join(i, random.below(rows));
    }
  });
}

TEST(System, EveryMethodMeetsTheTrueResidualOnEveryInstructionSet) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
      LinearSystem made{"", ragged(1 + 37 * seed, seed)};
      made.make_up_b(seed);
      const System system(made.matrix.view(), {.jacobi = seed % 3 != 0});
      for (const char* method :
           {"", "chebyshev-dist", "polynomial-cg", "chebyshev-iteration", "growing-passes"}) {
        const Solution found = system.solve(made.b, {.rtol = 1e-9, .method = method});
        EXPECT_TRUE(found.success) << seed << method << found.message;
        EXPECT_LE(true_residual(made.matrix, found.x, made.b), 1e-9) << seed << method;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(System, NeitherThreadsNorDepthChangeABit) {
  const LinearSystem grid = diffusion_system(std::size_t{357} * 357, 30, 1);
  for (const char* method : {"chebyshev-dist", "polynomial-cg"}) {
    const auto solved = [&](int threads, int depth) {
      return System(grid.matrix.view(), {.threads = threads, .depth = depth})
          .solve(grid.b, {.rtol = 1e-4, .method = method})
          .x;
    };
    const std::vector<double> plain = solved(1, 1);
    EXPECT_LE(true_residual(grid.matrix, plain, grid.b), 1e-4);
    for (const auto& [threads, depth] : {std::pair(1, 7), {2, 0}, {3, 500}})
      EXPECT_TRUE(solved(threads, depth) == plain) << method << threads;
  }
}

TEST(System, ChoosesByTheMatrixAndTakesTheTheoremsLength) {
  const LinearSystem large = diffusion_system(90'000, 100, 1);
  const System system(large.matrix.view());
  EXPECT_NEAR(system.bounds().kappa.value_or(0), 100, 1e-9);
  const Solution found = system.solve(large.b, {.rtol = 1e-6});
  EXPECT_EQ(found.method, "chebyshev-dist");
  EXPECT_NEAR(static_cast<double>(found.gradients), std::acosh(1e6) / std::log(11.0 / 9), 5);
  for (const auto& [cells, method] : {std::pair(90'000, "polynomial-cg"), {900, "cg"}}) {
    const LinearSystem stiff = diffusion_system(cells, 1e9, 1);
    EXPECT_EQ(System(stiff.matrix.view()).solve(stiff.b, {.max_steps = 1}).method, method);
  }
}

TEST(System, TakesATriangleAndNewValuesAndSeveralCallers) {
  const std::vector<std::int64_t> starts{0, 1, 3};
  const std::vector<std::int64_t> columns{0, 1, 0};
  std::vector<double> values{2, 3, 1};
  const CsrView<std::int64_t> view{starts, columns, values, Stored::triangle};
  System system(view);
  const std::vector<double> b{3, 4};
  EXPECT_NEAR(system.solve(b).x[0], 1, 1e-12);
  values[2] = 0;
  system.update(view);
  const auto check = [&] {
    EXPECT_NEAR(system.solve(b, {.method = "polynomial-cg"}).x[0], 1.5, 1e-8);
  };
  std::thread other(check);
  check();
  other.join();
  values[2] = 1;
  EXPECT_TRUE(refused(
      [&] {
        system.update(CsrView<std::int64_t>{starts, columns, values});
      },
      {"not symmetric", "one triangle"}));
}

}  // namespace
}  // namespace longsteps::test
