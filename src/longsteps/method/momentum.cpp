#include "longsteps/method/momentum.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "longsteps/method/recurrence.hpp"
#include "longsteps/schedule/chebyshev.hpp"

namespace longsteps {
namespace {

/// The last step of OGM uses a weight of 8.
template <class T>
T next_t(T t, double weight = 4) {
  return (1 + std::sqrt(1 + weight * t * t)) / 2;
}

/// In long double, since t gains about 1/2 a step and millions of roundings would add up.
double nesterov_t(std::uint64_t i) {
  long double t = 1;
  for (; i > 0; --i) t = next_t(t);
  return static_cast<double>(t);
}

double last_ogm_t(std::uint64_t n) { return n == 0 ? 1 : next_t(nesterov_t(n - 1), 8); }

/// y' = x - g / L, and x' = y' + along_y (y' - y) + along_x (y' - x).
StepRow pushed(double along_y, double along_x) { return {.keep = {{{-along_x, -along_y}}}}; }

/// x' = x + momentum (x - y) - t g / L, where y is the point before x.
StepRow heavy_ball(double t, double momentum) { return {t, {0, -momentum}, {{{}, {1}}}}; }

/// With a prox in y', this is FISTA.
StepRow nesterov_row(double& t, std::uint64_t /*place*/) {
  const double old = std::exchange(t, next_t(t));
  return pushed((old - 1) / t, 0);
}

/// ITEM's formulas divide by 1 - q. A kappa of 1 is covered by a slightly larger one.
constexpr double kLeastItemKappa = 1 + 0x1p-20;

double item_q(std::optional<double> kappa) {
  return 1 / std::max(kappa.value_or(1), kLeastItemKappa);
}

template <class T>
T next_item_weight(T a, T q) {
  return ((1 + q) * a + 2 * (1 + std::sqrt(1 + a) * std::sqrt(1 + q * a))) / ((1 - q) * (1 - q));
}

}  // namespace

std::unique_ptr<StepTable> nesterov_rows(std::uint64_t /*n*/, const Assumptions& /*known*/) {
  return Recurrence::of({{"xy", 1}, nesterov_row});
}

std::unique_ptr<StepTable> restarted_nesterov_rows(std::uint64_t /*n*/,
                                                   const Assumptions& /*known*/) {
  return Recurrence::of({{.names = "xy", .answer = 1, .restarts = true}, nesterov_row});
}

/// t = 1 gives the old y no weight, so a new pass needs nothing else.
std::unique_ptr<StepTable> ogm_rows(std::uint64_t n, const Assumptions& /*known*/) {
  const auto row = [n](double& t, std::uint64_t place) {
    const double old = std::exchange(t, next_t(t, place + 1 == n ? 8 : 4));
    return pushed((old - 1) / t, old / t);
  };
  return Recurrence::of({{"xy"}, row, n});
}

std::unique_ptr<StepTable> ogm_g_rows(std::uint64_t n, const Assumptions& /*known*/) {
  std::vector<double> u(n + 1, 1);
  for (std::uint64_t i = n; i-- > 0;) u[i] = next_t(u[i + 1], i == 0 ? 8 : 4);
  auto row = [u = std::move(u)](double& /*t*/, std::uint64_t i) {
    const double along_x = (2 * u[i + 1] - 1) / (2 * u[i] - 1);
    const double along_y = along_x * (u[i] - 1) / u[i];
    return i == 0 ? pushed(0, along_y + along_x) : pushed(along_y, along_x);  // It starts at y = x.
  };
  return Recurrence::of({{"xy"}, std::move(row), n});
}

/// The y of Jang, Das Gupta and Ryu takes long proximal steps, and x and z follow OGM's pattern:
/// z' = x + (y' - y) / c, and x' = z' + b (z' - z) + (t / t') (z' - x).
std::unique_ptr<StepTable> optista_rows(std::uint64_t n, const Assumptions& /*known*/) {
  const auto row = [n, last = last_ogm_t(n)](double& t, std::uint64_t place) {
    const double old = std::exchange(t, next_t(t));
    const double c = 2 * old * (last * last - 2 * old * old + old) / (last * last);
    const double b = (old - 1) / t;
    StepRow made{c, {0, 1, 0}, {{{1 + b, -(1 + b + old / t) / c, -b}, {}, {1, -1 / c, 0}}}};
    // In exact arithmetic the last x is y, from which a new pass starts.
    if (place + 1 == n) made.keep[0] = {};
    return made;
  };
  return Recurrence::of({{"xyz", 1}, row, n});
}

/// Taylor and Drori's method, with their names. The gradient is taken at y, and the answer is z:
/// w = z + q d (y - z), z' = prox(w - d g / L), x = y - (w - z') / d and y' = z' + b (x - z').
std::unique_ptr<StepTable> item_rows(std::uint64_t /*n*/, const Assumptions& known) {
  const double q = item_q(known.kappa);
  const auto row = [q](double& weight, std::uint64_t /*place*/) {
    const double d = std::sqrt(weight / (1 + q * weight));
    // The weight grows exponentially, but long before this only its ratios matter.
    const double a = std::min(weight, 1e200);
    weight = next_item_weight(a, q);
    const double b = a / ((1 - q) * weight);
    return StepRow{d, {0, 1 - q * d}, {{{b * (1 - q), -b * (1 - q * d) / d}}}};
  };
  return Recurrence::of({{"yz", 1}, row, 0, next_item_weight(0.0, q), "a"});
}

/// The three-term recurrence of Golub and Varga (1961), with rho = (1 - q) / (1 + q).
std::unique_ptr<StepTable> chebyshev_iteration_rows(std::uint64_t /*n*/, const Assumptions& known) {
  const double q = 1 / known.kappa.value_or(1);
  const auto row = [q, rho = (1 - q) / (1 + q)](double& last, std::uint64_t /*place*/) {
    const double weight = 1 / (1 - rho * rho * last / 4);
    last = last == 0 ? 2 : weight;
    return heavy_ball(2 * weight / (1 + q), weight - 1);
  };
  return Recurrence::of({{"xy"}, row, 0, 0, "weight"});
}

/// Brakhage's nu-method (1987), for nu = 1.
std::unique_ptr<StepTable> brakhage_rows(std::uint64_t /*n*/, const Assumptions& /*known*/) {
  const auto row = [](double& next, std::uint64_t /*place*/) {
    const double k = next++;
    const double common = (2 * k + 1) / ((k + 1) * (2 * k + 3));
    return heavy_ball(4 * k * common, (k - 1) * (2 * k - 3) / (2 * k - 1) * common);
  };
  return Recurrence::of({{"xy"}, row, 0, 1, "k"});
}

std::vector<Guarantee> chebyshev_iteration_guarantees(std::uint64_t n, const Assumptions& asked) {
  return chebyshev_guarantees(Criterion::dist, n, asked.kappa);
}

std::vector<Guarantee> nesterov_guarantees(std::uint64_t n, const Assumptions& asked) {
  const double t = nesterov_t(n > 0 ? n - 1 : 0);
  return {{Criterion::gap, 1 / (2 * t * t), false, {.prox = asked.prox && n > 0}}};
}

std::vector<Guarantee> ogm_guarantees(std::uint64_t n, const Assumptions& /*asked*/) {
  const double t = last_ogm_t(n);
  return {{Criterion::gap, 1 / (2 * t * t), true}};
}

std::vector<Guarantee> ogm_g_guarantees(std::uint64_t n, const Assumptions& /*asked*/) {
  const double u = last_ogm_t(n);
  return {{Criterion::grad, 2 / (u * u), true}};
}

std::vector<Guarantee> optista_guarantees(std::uint64_t n, const Assumptions& asked) {
  if (n == 0) return {};
  const double t = last_ogm_t(n);
  return {{Criterion::gap, 1 / (2 * (t * t - 1)), asked.prox && !asked.kappa, {.prox = true}}};
}

std::vector<Guarantee> item_guarantees(std::uint64_t n, const Assumptions& asked) {
  constexpr long double kLeast =
      std::numeric_limits<double>::min();  // Zero would be a false claim.
  const long double q = item_q(asked.kappa);
  long double a = 0;
  for (; n > 0 && q * a * kLeast < 1; --n) a = next_item_weight(a, q);
  const long double factor = std::max(1 / (1 + q * a), kLeast);
  return {{Criterion::dist,
           static_cast<double>(factor),
           factor > kLeast && asked.kappa >= kLeastItemKappa,
           {asked.kappa, asked.prox}}};
}

}  // namespace longsteps
