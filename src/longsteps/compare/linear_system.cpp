#include "longsteps/compare/linear_system.hpp"

#include <numeric>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/random.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {
namespace {

/// From the matrix as it was given, and so independent of the kernel.
std::vector<double> product_of(const LinearSystem& system, std::span<const double> x) {
  const CsrView<std::int32_t> matrix = system.matrix.view();
  std::vector<double> product(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    matrix.for_each(i, [&](std::size_t j, double a) { product[i] += a * x[j]; });
  return product;
}

Score score_of(const LinearSystem& system, std::span<const double> x) {
  std::vector<double> residual = product_of(system, x);
  for (std::size_t i = 0; i < x.size(); ++i) residual[i] -= system.b[i];
  return {(kernels::dot(x, residual) - kernels::dot(x, system.b)) / 2, kernels::norm(residual)};
}

}  // namespace

void LinearSystem::make_up_b(std::uint64_t seed) {
  Random random(seed);
  std::vector<double> x(matrix.view().rows());
  for (double& entry : x) entry = random.normal();
  b = product_of(*this, x);
}

LinearSystem diffusion_system(std::size_t dim, double kappa, std::uint64_t seed) {
  check_assumptions(Criterion::gap, {kappa});
  const auto side = static_cast<std::size_t>(std::max(2.0, std::round(std::sqrt(dim))));
  const std::size_t cells = side * side;
  if (cells > 400'000'000) fail("`dim`: the limit is 4e8 cells; give fewer");
  require_memory(240 * static_cast<double>(cells), fmt::format("a grid of {} cells", cells),
                 "give a smaller `dim`");
  // The weight of each cell's edge to the right, and of its edge downwards.
  Random random(seed);
  std::vector<double> right(cells);
  std::vector<double> down(cells);
  std::vector<double> degree(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    if ((i + 1) % side != 0) degree[i + 1] += right[i] = random.uniform(0.3, 1);
    if (i + side < cells) degree[i + side] += down[i] = random.uniform(0.3, 1);
    degree[i] += right[i] + down[i];
  }
  const double tau = (kappa - 1) / (2 * std::ranges::max(degree));
  LinearSystem system{"diffusion", Csr<std::int32_t>::of(cells, [&](const auto& add) {
                        for (std::size_t i = 0; i < cells; ++i) {
                          if (i >= side) add(i, i - side, -tau * down[i - side]);
                          if (i % side != 0) add(i, i - 1, -tau * right[i - 1]);
                          add(i, i, 1 + tau * degree[i]);
                          if ((i + 1) % side != 0) add(i, i + 1, -tau * right[i]);
                          if (i + side < cells) add(i, i + side, -tau * down[i]);
                        }
                      })};
  system.b.resize(cells);
  for (double& entry : system.b) entry = random.normal();
  return system;
}

Problem system_problem(LinearSystem system, int threads) {
  Problem problem{nullptr, std::vector<double>(system.b.size())};
  problem.threads = threads;
  problem.quadratic = true;
  problem.system = std::make_shared<const LinearSystem>(std::move(system));
  return problem;
}

void set_bounds(Problem& problem, const Bounds& bounds) {
  problem.smoothness = {bounds.L, bounds.source};
  problem.mu = bounds.L / bounds.kappa.value_or(INFINITY);
}

void add_objective(Problem& problem) {
  const System unscaled = problem.system->prepared(problem.threads, false);
  problem.objective = unscaled.objective(problem.system->b);
  set_bounds(problem, unscaled.bounds());
}

Reference solve_for_reference(const Problem& problem) {
  Solution found =
      problem.system->prepared(problem.threads).solve(problem.system->b, {.rtol = 1e-11});
  if (!found.success) return {.reason = "the system could not be solved to a residual of 1e-11"};
  return {score_of(*problem.system, found.x).f, std::move(found.x)};
}

Comparison compare_solves(const Problem& problem, const CompareRequest& request) {
  if (request.trace)
    fail(
        "`trace` and `plot` follow each step, which a solve does not show; give `tolerance` or a "
        "length");
  Comparison comparison{problem};
  comparison.had_goal = true;
  const LinearSystem& system = *problem.system;
  const System prepared = system.prepared(problem.threads);
  SolveOptions options{
      .x0 = kernels::norm(problem.start) > 0 ? problem.start : std::span<const double>(),
      .L = request.L,
      .max_steps = request.max_steps,
      .interrupt = request.interrupt};
  options.rtol = request.rtol.value_or(options.rtol);
  comparison.problem.reference = {.reason = "a solve is measured by its residual"};
  comparison.start = score_of(system, problem.start);
  for (const std::string& method :
       request.methods.empty() ? std::vector{request.schedule.schedule} : request.methods) {
    if (request.progress) request.progress("solving");
    options.method = method;
    const Solution solution = prepared.solve(system.b, options);
    comparison.outcomes.push_back({solution.method, solution, score_of(system, solution.x)});
    set_bounds(comparison.problem, solution.bounds);
    if (solution.status == Status::interrupted) break;
  }
  comparison.solved_system = true;
  return comparison;
}

}  // namespace longsteps
