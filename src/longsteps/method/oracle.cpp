#include "longsteps/method/oracle.hpp"

#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {

Oracle::Oracle(Objective* objective, Prox prox, std::size_t dimension)
    : objective_(objective), prox_(std::move(prox)) {
  if (const std::optional<Penalty>& penalty = prox_.penalty) {
    penalty->check();
    if (prox_.apply || penalty->spared > dimension)
      fail("`prox`: give either a function or a penalty, which spares no more entries than x has");
  } else if (prox_.apply) {
    last_output_.resize(dimension);
    subgradient_.resize(dimension);
  }
}

double Oracle::prox_value(std::span<const double> x) const {
  if (!prox_) return 0;
  if (prox_.penalty) return prox_.penalty->value(x);
  return has_output_ ? prox_.value(x) : INFINITY;
}

double Oracle::step(std::span<const double> x, std::span<const double> g, double t,
                    std::span<double> out) {
  if (const std::optional<Penalty>& r = prox_.penalty) {
    const std::size_t count = x.size() - r->spared;
    const double squares = kernels::descend_and_shrink(x.first(count), g.first(count), t, t * r->l1,
                                                       r->lower, r->upper, out.first(count));
    if (r->spared == 0) return squares;
    return squares + kernels::descend(x.subspan(count), g.subspan(count), t, out.subspan(count));
  }
  const double squares = kernels::descend(x, g, t, out);
  if (!prox_.apply) return squares;
  std::ranges::copy(out, subgradient_.begin());
  prox_.apply(out, t);
  for (std::size_t j = 0; j < out.size(); ++j) subgradient_[j] = (subgradient_[j] - out[j]) / t;
  std::ranges::copy(out, last_output_.begin());
  has_output_ = true;
  return squares;
}

std::optional<double> Oracle::stationarity(std::span<const double> x,
                                           std::span<const double> g) const {
  if (!prox_) return std::sqrt(kernels::squared_norm(g));
  if (prox_.penalty) {
    const double least = prox_.penalty->stationarity(x, g);
    return std::isinf(least) ? std::nullopt : std::optional(least);
  }
  if (!has_output_ || !std::ranges::equal(x, last_output_)) return std::nullopt;
  double squares = 0;
  for (std::size_t j = 0; j < g.size(); ++j)
    squares += (g[j] + subgradient_[j]) * (g[j] + subgradient_[j]);
  return std::sqrt(squares);
}

double Oracle::gradient_mapping(std::span<const double> x, std::span<double> g, double t) {
  step(x, g, t, g);
  double squares = 0;
  for (std::size_t j = 0; j < x.size(); ++j) squares += (x[j] - g[j]) * (x[j] - g[j]);
  return std::sqrt(squares) / t;
}

}  // namespace longsteps
