// A System's choice of method, and the residual that it must meet. The run is the one loop's.

#include <cmath>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/method/precision.hpp"
#include "longsteps/schedule/chebyshev.hpp"
#include "longsteps/sparse/prepared.hpp"

namespace longsteps {
namespace {

constexpr std::string_view kLongSteps = "chebyshev-dist";
constexpr int kCgDegree = 16;
/// Below this a whole matrix stays in the cache, where a sweep gains too little for its products.
constexpr std::size_t kSmallMatrix = 3 << 20;

/// The residual in the user's units. A row with a huge penalty hides the others in |A x - b|, so
/// the rows are also divided by the diagonal, and the larger of the two measures counts.
class Residuals {
 public:
  Residuals(std::span<const double> scales, std::span<const double> scaled_b)
      : scales_(scales), of_b_(norms(scaled_b)) {}

  /// From the scaled system's gradient: |A x - b| / |b|, and then the other measure.
  [[nodiscard]] std::array<double, 2> relative(std::span<const double> g) const {
    const std::array<double, 2> found = norms(g);
    return {found[0] / of_b_[0], found[1] / of_b_[1]};
  }
  /// The larger, with what the rounding of the scaling may hide.
  [[nodiscard]] double at_most(std::span<const double> y, std::span<const double> g) const {
    const std::array<double, 2> found = relative(g);
    return std::max(found[0] + 0x1p-52 * relative(y)[0], found[1]);
  }
  [[nodiscard]] double of_b() const { return of_b_[0]; }

 private:
  [[nodiscard]] std::array<double, 2> norms(std::span<const double> scaled) const {
    std::array<double, 2> norms{};
    std::array<std::array<double, 512>, 2> parts;  // Each is written before it is read.
    for (std::size_t first = 0; first < scaled.size(); first += parts[0].size()) {
      const std::size_t count = std::min(parts[0].size(), scaled.size() - first);
      for (std::size_t i = 0; i < count; ++i) {
        parts[0][i] = scaled[first + i] / scales_[first + i];
        parts[1][i] = scaled[first + i] * scales_[first + i];
      }
      for (const int k : {0, 1})
        norms[k] = std::hypot(norms[k], kernels::norm(std::span(parts[k]).first(count)));
    }
    return norms;
  }

  std::span<const double> scales_;
  std::array<double, 2> of_b_;
};

/// The discs' bounds, tightened by what the user knows of the unscaled matrix.
Bounds bounds_for(const System::Prepared& system, const SolveOptions& options) {
  const Survey& found = system.found;
  check_assumptions(Criterion::gap, {options.kappa});
  if (options.L && !(*options.L >= found.largest_diagonal && std::isfinite(*options.L)))
    fail(
        "`L` is for the matrix itself, so it is at least its largest diagonal entry, {}; give a "
        "larger one, or none",
        found.largest_diagonal);
  const bool scaled = system.options.jacobi;
  const double L =
      std::min(found.L, options.L.value_or(INFINITY) / (scaled ? found.least_diagonal : 1));
  const double mu = std::max(found.mu, options.L.value_or(found.largest_diagonal) /
                                           options.kappa.value_or(INFINITY) /
                                           (scaled ? found.largest_diagonal : 1));
  return {L, mu > 0 ? std::optional(std::max(1.0, L / mu)) : std::nullopt,
          L < found.L || mu > std::max(found.mu, 0.0) ? "user" : "gershgorin"};
}

/// Sweeps pay on a large matrix with a narrow band. Long steps alone then need a kappa that is near
/// the truth: the discs must be much alike, and conjugate gradients must not be able to finish
/// sooner merely by crossing the grid.
std::string_view method_for(const System::Prepared& system, const Bounds& bounds, double rtol) {
  const SlicedMatrix& matrix = system.sweeper.matrix();
  if (matrix.bytes() < kSmallMatrix || !matrix.mostly_regular() ||
      system.sweeper.cached_depth() < 2)
    return "cg";
  const std::size_t across = matrix.rows() / std::max<std::size_t>(system.found.bandwidth, 1);
  const bool known = bounds.kappa && system.found.mean_margin <= 4 * bounds.L / *bounds.kappa &&
                     chebyshev_length(*bounds.kappa, 1 / rtol) <= 4 * across;
  return known ? kLongSteps : kPolynomialCg;
}

/// `fall` is what the residual has yet to fall by.
Plan plan_for(Solution& solution, const System::Prepared& system, SystemObjective& objective,
              double fall) {
  Bounds& bounds = solution.bounds;
  if (solution.method != "cg" && bounds.source != "user" && system.usable_L() < bounds.L)
    bounds = {system.usable_L(), {}, "lanczos"};
  const Assumptions known{.kappa = bounds.kappa, .quadratic = true};
  if (solution.method == kPolynomialCg) {
    objective.polynomial =
        preconditioner_of_degree(
            kCgDegree, std::min<double>(kCgDegree * kCgDegree, bounds.kappa.value_or(INFINITY)))
            .steps();
    for (double& step : objective.polynomial) step /= bounds.L;
    return choose_plan({.assumes = known, .schedule = "cg"});
  }
  if (method_needs_kappa(solution.method) && !bounds.kappa)
    fail(
        "{} needs kappa, which Gershgorin's discs do not bound for this matrix; give `kappa`, or "
        "leave out `method`",
        solution.method);
  std::optional<std::uint64_t> n;
  if (solution.method == kLongSteps)
    n = std::min(chebyshev_length(bounds.kappa.value_or(1), fall), longest_pass(known, 0x1p-52));
  return choose_plan({.assumes = known, .schedule = solution.method, .n = n});
}

void check_solve(const System::Prepared& system, std::span<const double> b,
                 const SolveOptions& options) {
  if (!(options.rtol > 0 && std::isfinite(options.rtol)))
    fail("`rtol`: give a finite number above 0");
  if (!options.x0.empty()) system.check_size(options.x0, "x0");
  if (!std::isfinite(kernels::norm(b))) fail("b has an entry that is not finite");
}

}  // namespace

Solution System::solve(std::span<const double> b, const SolveOptions& options) const {
  const Stopwatch clock;
  const Prepared& system = *prepared_;
  const std::span<const double> scales = system.found.scales;
  check_solve(system, b, options);
  SystemObjective objective(prepared_, b);
  // A power of two brings b near 1, so that no units can overflow a square.
  const double unit = objective.normalize();
  const Residuals residuals(scales, objective.scaled_b());
  Solution solution{{}, options.method, 0, bounds_for(system, options)};
  if (solution.method.empty()) solution.method = method_for(system, solution.bounds, options.rtol);

  std::vector<double> y(size());
  double fall = 1 / options.rtol;
  if (!options.x0.empty() && residuals.of_b() > 0) {
    std::ranges::transform(options.x0, scales, y.begin(),
                           [unit](double x, double s) { return x / s / unit; });
    system.with_workspace([&](double* g, double*) {
      objective.gradient(y, {g, size()});
      fall *= residuals.at_most(y, {g, size()});
    });
  }
  const Plan plan = plan_for(solution, system, objective, 1.1 * fall);
  RunOptions run{.tolerance = 3 * options.rtol * kernels::norm(objective.scaled_b()),
                 .max_steps = options.max_steps,
                 .watch_L = false,
                 .interrupt = options.interrupt,
                 .time_limit = options.time_limit};
  std::optional<double> met;
  run.excess = [&](std::span<const double> at, std::span<const double> g) {
    const double excess = residuals.of_b() > 0 ? residuals.at_most(at, g) / options.rtol : 0;
    if (excess <= 1) met = residuals.of_b() > 0 ? residuals.relative(g)[0] : 0;
    return excess;
  };
  static_cast<RunResult&>(solution) =
      minimize(plan, objective, solution.bounds.L, std::move(y), run);
  if (!met) {
    system.with_workspace([&](double* g, double*) {
      objective.gradient(solution.x, {g, size()});
      solution.residual = residuals.relative({g, size()})[0];
    });
  }
  solution.residual = met.value_or(solution.residual);
  if (solution.success)
    solution.message =
        fmt::format("Tolerance: the relative residual is {:.3g}, which is at most {:.3g}.",
                    solution.residual, options.rtol);
  std::ranges::transform(solution.x, scales, solution.x.begin(),
                         [unit](double entry, double s) { return entry * s * unit; });
  if (solution.success && !std::isfinite(kernels::norm(solution.x)))
    fail("the solution overflows; scale b down");
  solution.gradient_norm = solution.residual * residuals.of_b() * unit;
  solution.tolerance = options.rtol * residuals.of_b() * unit;
  solution.gradients = objective.products;
  solution.value.reset();
  solution.seconds = clock.seconds();
  return solution;
}

}  // namespace longsteps
