#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "longsteps/compare/linear_system.hpp"
#include "longsteps/method/minimize.hpp"
#include "support/catalogue.hpp"
#include "support/data.hpp"

namespace {
std::atomic<std::size_t> allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* block = std::malloc(bytes + 1)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  std::free(block);
}

namespace longsteps::test {
namespace {

/// Counts the allocations from the second step to the last.
class Counted final : public Objective {
 public:
  explicit Counted(Objective& inner) : inner_(inner) {}

  void gradient(std::span<const double> x, std::span<double> g) override { inner_.gradient(x, g); }
  double value(std::span<const double> x, std::span<double> g) override {
    ++values;
    return inner_.value(x, g);
  }
  RunOptions watching(RunOptions options) {
    options.observer = [this, more = options.observer](std::uint64_t steps, auto x) {
      if (more) more(steps, x);
      if (steps == 1) first_ = allocations;
      if (steps > 1) in_loop = allocations - first_;
    };
    return options;
  }

  std::size_t in_loop = 0;
  int values = 0;

 private:
  Objective& inner_;
  std::size_t first_ = 0;
};

TEST(Loop, AllocatesNothingAndSkipsTheValue) {
  const std::atomic<bool> interrupt = false;
  for (const double density : {1.0, 0.05}) {
    Problem problem =
        linear_problem(settled(random_data({30, 40, density})), {.loss = Loss::logistic}, 2);
    for (const Plan& plan : all_plans({1022, 1023}, 100)) {
      if (!plan.schedule() && !plan.stops_anywhere())
        continue;  // Growing passes build each new length.
      Counted counted(*problem.objective);
      minimize(plan, counted, problem.find_L(), problem.start,
               counted.watching({.tolerance = 0, .max_steps = 2500, .interrupt = &interrupt}));
      EXPECT_EQ(counted.in_loop, 0U) << label(plan);
      EXPECT_EQ(counted.values, 0) << label(plan);
    }
    for (const Plan& plan : self_tuning_plans()) {
      Counted counted(*problem.objective);
      const RunResult result =
          minimize(plan, counted, {}, problem.start, counted.watching({.tolerance = 1e-6}));
      EXPECT_EQ(counted.in_loop, 0U) << label(plan);
      EXPECT_EQ(counted.values, result.gradients) << label(plan);
    }
  }
}

TEST(System, ItsPolynomialAllocatesNothing) {
  const LinearSystem grid = diffusion_system(90'000, 100, 1);
  const System system = grid.prepared(2);
  std::vector<double> out(grid.b.size());
  const std::size_t before = allocations;
  system.apply(grid.b, out);
  EXPECT_EQ(allocations, before);
}

TEST(Loop, AnAllocationWouldBeCounted) {
  const Problem problem = huber_problem(1, 1);
  Counted counted(*problem.objective);
  std::vector<std::vector<double>> points;
  const auto observer = [&](auto, auto x) { points.emplace_back(x.begin(), x.end()); };
  minimize(make_plan({}), counted, 1, problem.start, counted.watching({.observer = observer}));
  EXPECT_GE(counted.in_loop, 30U);
}

}  // namespace
}  // namespace longsteps::test
