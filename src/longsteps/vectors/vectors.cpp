#include "longsteps/vectors/vectors.hpp"

#include <algorithm>
#include <cmath>

namespace longsteps {

double Vectors::descend(Vec out, Vec x, Vec g, double t) {
  combine(out, {{1, x}, {-t, g}});
  return 0;
}

kernels::SecantSums Vectors::measure_secant(Vec x, Vec g, Vec base_x, Vec base_g) {
  const Vec s = scratch(0);
  const Vec y = scratch(1);
  combine(s, {{1, x, base_x}});
  combine(y, {{1, g, base_g}});
  // With no prox, an entry of x stands still only where its slope is 0.
  const Vec moved_y = facts_.prox == ProxKind::none ? y : scratch(2);
  if (moved_y != y) keep_where(moved_y, y, s, Vec::none);
  const std::array<InnerProduct, 6> products{
      {{s, s}, {s, y}, {y, y}, {moved_y, y}, {base_g, s}, {x, x}}};
  std::array<double, 6> sums{};
  dots(products, sums, Vec::none);
  for (const Vec used : {s, y, moved_y}) release(used);
  return {sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]};
}

double Vectors::add_and_measure(Vec g, double weight, Vec q) {
  combine(g, {{1, g}, {weight, q}});
  return dot(g, g);
}

double Vectors::move_and_turn(Vec x, Vec p, Vec downhill, double length, double keep) {
  combine(x, {{1, x}, {length, p}});
  combine(p, {{keep, p}, {-1, downhill}});
  return dot(x, x);
}

Vec Vectors::copy_of(Vec u) {
  const Vec made = make();
  copy(made, u);
  return made;
}

double Vectors::dot(Vec u, Vec v) {
  const InnerProduct product{u, v};
  double found = 0;
  dots({&product, 1}, {&found, 1}, Vec::none);
  return found;
}

double Vectors::norm(Vec u) {
  const double squares = dot(u, u);
  if (std::isnan(squares) || (squares > 1e-280 && squares < 1e280)) return std::sqrt(squares);
  const double top = largest(u);
  if (top == 0 || std::isinf(top)) return top;
  const double unit = std::max(top, 1e-300);
  const Vec scaled = scratch(1);
  combine(scaled, {{1 / unit, u}});
  return unit * std::sqrt(dot(scaled, scaled));
}

double Vectors::distance(Vec u, Vec v) {
  const Vec difference = scratch(0);
  combine(difference, {{1, u, v}});
  const double found = norm(difference);
  release(difference);
  return found;
}

double Vectors::count(Vec u) {
  const Vec ones = scratch(0);
  scale(ones, u, u, true);
  keep_where(ones, ones, u, Vec::none);
  return std::round(dot(ones, ones));
}

Vec Vectors::scratch(std::size_t index) {
  if (scratch_.at(index) == Vec::none) scratch_.at(index) = make();
  return scratch_.at(index);
}

}  // namespace longsteps
