#include <algorithm>
#include <cmath>
#include <map>

#include "longsteps/certify/certify.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/proof/oracle_calls.hpp"

namespace longsteps {
namespace {

using Write = std::function<void(std::string_view)>;
using Sparse = std::map<std::size_t, double>;

Sparse difference(Sparse a, const Sparse& b) {
  for (const auto& [index, value] : b) a[index] -= value;
  std::erase_if(a, [](const auto& entry) { return entry.second == 0; });
  return a;
}

/// A linear function of the Gram matrix and the diagonal block.
struct Form {
  std::map<std::pair<std::size_t, std::size_t>, double> gram;
  Sparse diagonal;

  void add(double weight, const Sparse& u, const Sparse& v) {
    if (weight == 0) return;
    for (const auto& [a, left] : u) {
      for (const auto& [b, right] : v)
        gram[{std::min(a, b), std::max(a, b)}] += weight * left * right / (a == b ? 1 : 2);
    }
  }

  void print(const Write& write, std::size_t number) const {
    for (const auto& [place, value] : gram) {
      if (!std::isfinite(value))
        fail("`export_sdpa`: the steps are too large to square; leave the flag out");
      if (value != 0)
        write(fmt::format("{} 1 {} {} {}\n", number, place.first + 1, place.second + 1, value));
    }
    for (const auto& [index, value] : diagonal)
      write(fmt::format("{0} 2 {1} {1} {2}\n", number, index + 1, value));
  }
};

/// The points and gradients 0..N, and then those of the minimiser, which are zero.
struct Basis {
  explicit Basis(const Setting& setting)
      : last(setting.size()),
        proxes(setting.assumes.prox ? setting.extras() : 0),
        order(last + 2 + setting.extras()),
        prox(setting.assumes.prox),
        counts_first_r(setting.counts_first_r()),
        x(last + 2),
        g(x),
        z(last + 3),
        s(z) {
    // In the basis x_0..x_N, x_N - g_N each inequality touches a small block. It divides by the
    // steps, so momentum methods and tiny steps take g_0..g_N, x_0. Subgradients or errors follow.
    of_points = setting.coefficients.empty() &&
                std::ranges::all_of(setting.steps, [](double h) { return std::abs(h) > 1e-3; });
    const std::size_t first_extra = last + 2;
    for (const auto& [kind, i, from, moves] : oracle_calls(setting)) {
      const bool gradient = kind == OracleCall::Kind::gradient;
      if (!gradient) s[i] = {{first_extra + i - 1, 1}};
      if (i > last) {  // The prox of the gradient mapping.
        z[i] = difference(difference(x[last], g[last]), s[i]);
        continue;
      }
      if (of_points) {
        const double h = i < last ? setting.steps[i] : 1;
        z[i] = x[i] = {{i, 1}};
        g[i] = {{i, 1 / h}, {i + 1, -1 / h}};
        if (i < last && setting.has_extras()) g[i][first_extra + i] = -1;
        continue;
      }
      g[i] = {{i, 1}};
      Sparse& point = (gradient ? x : z)[i] = i == 0 ? Sparse{{last + 1, 1}} : x[from];
      for (const auto& [j, weight] : moves) {
        point[j] = -weight;
        if (setting.has_extras()) point[first_extra + j] = -weight;
      }
    }
    z[0] = x[0];
  }

  /// f_0..f_N, then r at the points that a prox returns, and then r_0 if it counts.
  [[nodiscard]] std::size_t values() const { return last + 1 + proxes + (counts_first_r ? 1 : 0); }
  [[nodiscard]] std::size_t place_of_r(std::size_t i) const {
    return last + (i > 0 ? i : proxes + 1);
  }

  [[nodiscard]] Form prox_inequality(std::size_t i, std::size_t j) const {
    Form form;
    if (i <= proxes) form.diagonal[place_of_r(i)] = 1;
    if (j <= proxes) form.diagonal[place_of_r(j)] = -1;
    form.add(-1, s[j], difference(z[i], z[j]));
    return form;
  }

  [[nodiscard]] Form error_bound(std::size_t j, double eps) const {
    Form form;
    form.add(eps * eps, g[j], g[j]);
    form.add(-1, s[j + 1], s[j + 1]);
    return form;
  }

  [[nodiscard]] Form measure(Measure which, std::size_t i) const {
    Form form;
    if (which == Measure::gap) form.diagonal[i] = 1;
    if (which == Measure::gap && prox) form.diagonal[place_of_r(i)] = 1;
    const Sparse slope = prox ? difference(x[i], z[i + 1]) : g[i];
    if (which == Measure::gradient) form.add(1, slope, slope);
    if (which == Measure::distance) form.add(1, x[i], x[i]);
    return form;
  }

  [[nodiscard]] Form inequality(std::size_t i, std::size_t j, double q) const {
    const Sparse dx = difference(x[i], x[j]);
    const Sparse dg = difference(g[i], g[j]);
    const double curve = 1 / (2 * (1 - q));
    Form form;
    if (i + 1 < x.size()) form.diagonal[i] = 1;
    if (j + 1 < x.size()) form.diagonal[j] = -1;
    form.add(-1, g[j], dx);
    form.add(-curve, dg, dg);
    form.add(-curve * q, dx, dx);
    form.add(2 * curve * q, dg, dx);
    return form;
  }

  std::size_t last;
  std::size_t proxes;
  std::size_t order;
  bool prox;
  bool counts_first_r;
  std::vector<Sparse> x;
  std::vector<Sparse> g;
  std::vector<Sparse> z;  // The point that each prox returns.
  std::vector<Sparse> s;  // Its subgradient, or the error in the step before.
  bool of_points;
};

}  // namespace

void export_sdpa(const Setting& setting, const Write& write) {
  if (setting.assumes.quadratic)
    fail(
        "the worst case for `quadratic` comes from a polynomial, so there is no program to export");
  if (const std::string fault = fault_in(setting); !fault.empty())
    fail("this cannot be exported, because {}", fault);
  if (setting.assumes.kappa == 1)
    fail("`export_sdpa`: with kappa = 1 there is one function and no program; leave the flag out");
  const Basis basis(setting);
  const std::size_t nodes = setting.size() + 2;
  const double eps = setting.assumes.gradient_error;
  if (!basis.of_points && setting.assumes.kappa && nodes > 65) {
    fail(
        "`export_sdpa`: with `kappa`, this program is dense and would take gigabytes; give at most "
        "63 steps");
  }
  const std::size_t constraints =
      1 + nodes * (nodes - 1) +
      (basis.proxes + 1) * (basis.proxes + (basis.counts_first_r ? 1 : 0)) +
      (eps > 0 ? setting.size() : 0);
  write(fmt::format(
      "* longsteps: the optimal value is the worst case of {} steps for {}\n{}\n2\n{} -{}\n1",
      setting.size(), name_of(setting.criterion), constraints, basis.order,
      basis.values() + constraints));
  for (std::size_t k = 1; k < constraints; ++k) write(" 0");
  write("\n");
  basis.measure(info(setting.criterion).final, setting.size()).print(write, 0);
  std::size_t number = 0;
  const auto constrain = [&](Form form, double slack) {
    form.diagonal[basis.values() + number] = slack;
    form.print(write, ++number);
  };
  constrain(basis.measure(info(setting.criterion).initial, 0), 1);
  for (std::size_t i = 0; i < nodes; ++i) {
    for (std::size_t j = 0; j < nodes; ++j) {
      if (i != j) constrain(basis.inequality(i, j, setting.q()), -1);
    }
    if (eps > 0 && i < setting.size()) constrain(basis.error_bound(i, eps), -1);
  }
  for (std::size_t i = basis.counts_first_r ? 0 : 1; i <= basis.proxes + 1; ++i) {
    for (std::size_t j = 1; j <= basis.proxes + 1; ++j) {
      if (i != j) constrain(basis.prox_inequality(i, j), -1);
    }
  }
}

}  // namespace longsteps
