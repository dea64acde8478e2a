#include "longsteps/method/oracle.hpp"

#include <cmath>

namespace longsteps {

Oracle::Oracle(Vectors& vectors, double epsilon)
    : vectors_(vectors),
      epsilon_(epsilon),
      before_prox_(vectors.make()),
      residual_(vectors.make()) {}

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

std::optional<double> Oracle::stationarity(Vec x, Vec g) {
  if (!has_prox()) return vectors_.norm(g);
  if (!has_opaque_prox()) {
    const double least = vectors_.least_residual(residual_, x, g);
    return std::isinf(least) ? std::nullopt : std::optional(least);
  }
  if (x != output_) return std::nullopt;
  // x = prox_t(v) shows the subgradient s = (v - x) / t. A step too short to change x shows
  // nothing.
  vectors_.combine(residual_, {{1, g}, {1 / last_step_, before_prox_, x}});
  return vectors_.norm(residual_) + rounding_through_prox(x, last_step_);
}

}  // namespace longsteps
