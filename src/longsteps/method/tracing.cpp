#include "longsteps/method/tracing.hpp"

#include "longsteps/method/method.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/vectors/host_vectors.hpp"

namespace longsteps {

Coefficients coefficients_of(const Plan& plan, bool prox, std::optional<std::size_t> steps) {
  const std::size_t n = steps.value_or(plan.size());
  Coefficients found;
  // A coordinate stands for a gradient and its subgradient together, so the prox moves nothing.
  Prox recorder;
  if (prox) {
    found.prox_points.emplace_back();
    recorder.apply = [&](std::span<double> v, double /*t*/) {
      found.prox_points.emplace_back(v.data(), v.data() + found.prox_points.size());
    };
  }
  FunctionObjective coordinates([i = std::size_t{0}](auto, std::span<double> g) mutable {
    std::ranges::fill(g, 0);
    return g[i++] = -1;
  });
  HostVectors vectors(coordinates, recorder, n);
  Oracle oracle(vectors, 0);
  const Vec g = vectors.holding(std::vector<double>(n));
  const std::unique_ptr<Method> method = (prox ? plan.with_prox() : plan).start(oracle, g, 1, {});
  found.points.emplace_back();
  found.answers.emplace_back();
  for (std::size_t i = 1; i <= n; ++i) {
    oracle.gradient(g, method->query());
    method->advance(g, nullptr);
    const auto first = [&](Vec u) { return vectors.view(u).first(i); };
    found.points.emplace_back(first(method->query()).begin(), first(method->query()).end());
    found.answers.emplace_back(first(method->answer()).begin(), first(method->answer()).end());
  }
  found.points.back() = found.answers.back();
  return found;
}

}  // namespace longsteps
