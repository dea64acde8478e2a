

#include <algorithm>
#include <cmath>
#include <map>

#include "longsteps/certify/certify.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"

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
  explicit Basis(const Setting& setting) : x(setting.size() + 2), g(x) {
    // In the basis x_0..x_N, x_N - g_N each inequality touches a 4 x 4 block. It divides by the
    // steps, so momentum methods and tiny steps take g_0..g_N, x_0.
    of_points = setting.method.empty() &&
                std::ranges::all_of(setting.steps, [](double h) { return std::abs(h) > 1e-3; });
    for (std::size_t i = 0; i <= setting.size(); ++i) {
      if (of_points) {
        const double h = i < setting.size() ? setting.steps[i] : 1;
        x[i] = {{i, 1}};
        g[i] = {{i, 1 / h}, {i + 1, -1 / h}};
      } else {
        x[i] = {{setting.size() + 1, 1}};
        for (std::size_t j = 0; j < i; ++j) x[i][j] = -setting.weight(i, j);
        g[i] = {{i, 1}};
      }
    }
  }

  [[nodiscard]] Form measure(Measure which, std::size_t i) const {
    Form form;
    if (which == Measure::gap) form.diagonal[i] = 1;
    if (which == Measure::gradient) form.add(1, g[i], g[i]);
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

  std::vector<Sparse> x;
  std::vector<Sparse> g;
  bool of_points;
};

}  // namespace

void export_sdpa(const Setting& setting, const Write& write) {
  if (setting.assumes.kappa == 1)
    fail("`export_sdpa`: with kappa = 1 there is one function and no program; leave the flag out");
  const Basis basis(setting);
  const std::size_t order = setting.size() + 2;
  if (!basis.of_points && setting.assumes.kappa && order > 65) {
    fail(
        "`export_sdpa`: with `kappa`, this program is dense and would take gigabytes; give at most "
        "63 steps");
  }
  const std::size_t constraints = 1 + order * (order - 1);
  write(fmt::format(
      "* longsteps: the optimal value is the worst case of {} steps for {}\n{}\n2\n{} -{}\n1",
      setting.size(), name_of(setting.criterion), constraints, order, order - 1 + constraints));
  for (std::size_t k = 1; k < constraints; ++k) write(" 0");
  write("\n");
  basis.measure(info(setting.criterion).final, setting.size()).print(write, 0);
  std::size_t number = 0;
  const auto constrain = [&](Form form, double slack) {
    form.diagonal[order - 1 + number] = slack;
    form.print(write, ++number);
  };
  constrain(basis.measure(info(setting.criterion).initial, 0), 1);
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j < order; ++j) {
      if (i != j) constrain(basis.inequality(i, j, setting.q()), -1);
    }
  }
}

}  // namespace longsteps
