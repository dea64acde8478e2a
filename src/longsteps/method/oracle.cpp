#include "longsteps/method/oracle.hpp"

#include <cmath>

namespace longsteps {

Oracle::Oracle(Vectors& vectors, double epsilon, Vec x0, bool remembers)
    : vectors_(vectors),
      epsilon_(epsilon),
      first_{x0},
      remembers_(remembers),
      before_prox_(vectors.make()),
      residual_(vectors.make()) {}

double Oracle::value_and_gradient(Vec out, Vec at) {
  ++gradients_;
  const double value = vectors_.value_and_gradient(out, at);
  if (remembers_) remember(out, at);
  return value;
}

void Oracle::remember(Vec g, Vec at) {
  remembers_ = false;
  first_.g = vectors_.copy_of(g);
  // Only momentum that is resumed begins elsewhere than at x0.
  if (vectors_.distance(at, first_.x) != 0) first_.x = vectors_.copy_of(at);
}

const Reading& Oracle::first() {
  if (first_.g != Vec::none) return first_;
  const Vec g = vectors_.make();
  remembers_ = false;
  gradient(g, first_.x);
  first_.g = g;
  return first_;
}

double Oracle::prox_value(Vec x) {
  if (!has_prox()) return 0;
  return has_opaque_prox() && x != output_ ? INFINITY : vectors_.prox_value(x);
}

void Oracle::step(Vec out, Vec x, Vec g, double t) {
  output_ = Vec::none;
  vectors_.combine(has_prox() ? before_prox_ : out, {{1, x}, {-t, g}});
  if (has_prox()) finish_step(out, t);
}

double Oracle::descend(Vec out, Vec x, Vec g, double t) {
  if (!has_opaque_prox()) return vectors_.descend(out, x, g, t);
  output_ = Vec::none;
  const double squares = vectors_.descend(before_prox_, x, g, t);
  finish_step(out, t);
  return squares;
}

void Oracle::finish_step(Vec out, double t) {
  vectors_.prox(out, before_prox_, t, Vec::none);
  output_ = out;
  last_step_ = t;
}

std::optional<Reading> Oracle::read(Vec x, Vec g, double step) {
  if (!has_prox()) return Reading{x, vectors_.norm(g), step, g, g};
  if (!has_opaque_prox()) {
    const double least = vectors_.least_residual(residual_, x, g);
    if (std::isinf(least)) return std::nullopt;
    return Reading{x, least, step, g, residual_};
  }
  if (x != output_) return std::nullopt;
  // x = prox_t(v) shows the subgradient s = (v - x) / t. A step too short to change x shows
  // nothing.
  vectors_.combine(residual_, {{1, g}, {1 / last_step_, before_prox_, x}});
  return Reading{x,         vectors_.norm(residual_) + rounding_through_prox(x, last_step_),
                 step,      g,
                 residual_, last_step_};
}

}  // namespace longsteps
