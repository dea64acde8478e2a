#include "longsteps/method/tracing.hpp"

#include "longsteps/method/method.hpp"

namespace longsteps {

std::vector<std::vector<double>> coefficients_of(const Plan& plan) {
  const std::size_t n = plan.size();
  std::vector<double> g(n);
  const std::unique_ptr<Method> method = plan.start(g, 1);
  std::vector<std::vector<double>> rows(1);
  for (std::size_t i = 1; i <= n; ++i) {
    g[i - 1] = -1;
    method->advance(g);
    g[i - 1] = 0;
    const std::span<const double> point = (i == n ? method->answer() : method->query()).first(i);
    rows.emplace_back(point.begin(), point.end());
  }
  return rows;
}

}  // namespace longsteps
