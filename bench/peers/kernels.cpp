// Our kernels beside their peers. Each benchmark is one comparison, and its counters are the median
// seconds of its contestants, which take turns so that a drifting machine favours none.

#include <benchmark/benchmark.h>
#include <cblas.h>

#include <algorithm>
#include <set>

#include "accuracy.hpp"
#include "longsteps/core/blas.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/random.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/synthetic.hpp"
#include "peers/rivals.hpp"

namespace longsteps::bench {
namespace {

constexpr Model kLogistic{.loss = Loss::logistic};
constexpr double kTurnSeconds = 0.005;
constexpr double kRaceSeconds = 4;
constexpr std::size_t kLeastTurns = 9;

struct Contestant {
  std::string name;
  std::function<double()> seconds;  ///< Does the work once.
};

void race(benchmark::State& state, const std::vector<Contestant>& contestants,
          std::size_t least_turns = kLeastTurns) {
  std::vector<std::vector<double>> turns(contestants.size());
  while (state.KeepRunning()) {
    for (const Stopwatch all; turns[0].size() < least_turns || all.seconds() < kRaceSeconds;) {
      for (std::size_t c = 0; c < contestants.size(); ++c) {
        double seconds = 0;
        double calls = 0;
        for (; seconds < kTurnSeconds; ++calls) seconds += contestants[c].seconds();
        turns[c].push_back(seconds / calls);
      }
    }
  }
  for (std::size_t c = 0; c < contestants.size(); ++c) {
    std::ranges::sort(turns[c]);
    state.counters[contestants[c].name] = turns[c][turns[c].size() / 2];
  }
}

Dataset sparse_classes(std::size_t rows, std::size_t cols, std::size_t per_row, bool ones) {
  Random random(1);
  Dataset data;
  for (std::size_t i = 0; i < rows; ++i) {
    // Rows vary in length by a tenth, so that no branch predictor learns it.
    const std::size_t length = per_row - per_row / 10 + random.below(per_row / 10 * 2 + 1);
    std::set<std::uint32_t> columns;
    while (columns.size() < length) columns.insert(static_cast<std::uint32_t>(random.below(cols)));
    for (const std::uint32_t j : columns) data.features.append(j, ones ? 1 : random.uniform());
    data.features.end_row();
    data.targets.push_back(random.below(2) == 0 ? 1 : -1);
  }
  data.features.settle();
  return data;
}

void race_gradients(benchmark::State& state, Dataset dataset) {
  const auto data = std::make_shared<const Dataset>(std::move(dataset));
  Random random(2);
  Buffer<double> w(data->features.cols());
  Buffer<double> g(w.size());
  Buffer<double> expected(w.size());
  for (double& entry : w) entry = 0.2 * random.normal();
  LinearModel one(data, kLogistic, 1);
  LinearModel two(data, kLogistic, 2);
  one.gradient(w, expected);

  std::vector<Contestant> contestants;
  const auto enter = [&](const std::string& name, const GradientCall& call, bool check = true) {
    call(w, g);
    if (check && !std::ranges::equal(g, expected,
                                     [](double a, double b) { return std::abs(a - b) < 1e-12; }))
      fail("{} computes another gradient", name);
    contestants.push_back({name, [&, call] {
                             const Stopwatch clock;
                             call(w, g);
                             return clock.seconds();
                           }});
  };
  enter("ours", [&](auto x, auto out) { one.gradient(x, out); });
  if (data->features.dense()) {
    enter("dgemv", two_dgemv(*data, false));
    enter("dgemv_vector_exp", two_dgemv(*data, true));
    enter("read", plain_read(*data), false);
  } else {
    enter("eigen", eigen_sparse(*data));
  }
  enter("two_threads", [&](auto x, auto out) { two.gradient(x, out); });
  race(state, contestants);
}

Contestant running(const std::string& method, int level, const Problem& problem) {
  return {method, [&problem, plan = plan_at_level(method, level, problem)] {
            return run_once(plan, problem).seconds;
          }};
}

void race_methods(benchmark::State& state, const Problem& problem, int level) {
  race(state, {running("right", level, problem), running("constant", level, problem),
               running("nesterov", level, problem)});
}

template <class Body>
void add(const std::string& name, Body body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->Iterations(1);
}

void register_all() {
  using State = benchmark::State;
  for (const auto& size : {std::pair(100'000, 512), {2000, 128}}) {
    add(fmt::format("dense/{}x{}", size.first, size.second), [=](State& state) {
      race_gradients(state, synthetic_classes(size.first, size.second, 1));
    });
  }
  for (const bool ones : {true, false}) {
    const char* values = ones ? "ones" : "reals";

    add(fmt::format("sparse/200000x47236/{}", values),
        [=](State& state) { race_gradients(state, sparse_classes(200'000, 47'236, 74, ones)); });
  }

  add("steps/1000", [](State& state) { race_methods(state, huber_problem(1000, 1e-9), 10); });
  add("steps/10000000",
      [](State& state) { race_methods(state, huber_problem(10'000'000, 1e-9), 5); });
}

}  // namespace
}  // namespace longsteps::bench

int main(int count, char** words) {
  using namespace longsteps;
  const BlasThreads one(1);
  benchmark::Initialize(&count, words);
  benchmark::AddCustomContext("instruction_set", std::string(kernels::instruction_set()));
  benchmark::AddCustomContext("openblas_kernel", openblas_get_corename());
  bench::register_all();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
