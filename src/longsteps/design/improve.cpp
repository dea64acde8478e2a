#include "longsteps/design/improve.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "longsteps/certify/relaxation.hpp"
#include "longsteps/certify/simple_cases.hpp"
#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

using sdp::add_scaled;
using sdp::Dense;

Geometry geometry_of(const Setting& setting) { return {setting, try_simple_cases(setting).scales}; }

/// The likely pairs, and those that carried weight in the last solve.
std::vector<Pair> pairs_for(const Trial& trial, const Geometry& geometry) {
  const std::vector<Pair> likely = likely_pairs(trial.setting, geometry);
  std::set<Pair> pairs(likely.begin(), likely.end());
  for (std::size_t k = 0; k < trial.pairs.size(); ++k) {
    if (trial.weights[k] * geometry.size_of(trial.pairs[k]) > 1e-5 * trial.value)
      pairs.insert(trial.pairs[k]);
  }
  return {pairs.begin(), pairs.end()};
}

/// Returns whether the multipliers ended up feasible, and so give an upper bound.
bool solve(Relaxation& relaxation, double accuracy, const Deadline& deadline) {
  while (!deadline.passed() && relaxation.step()) {
    if (relaxation.within(accuracy)) return true;
    // Pairs that fail only later change the value by less than they cost.
    if (!relaxation.within(100 * accuracy)) relaxation.add_violated();
  }
  return relaxation.solver().dual_feasible();
}

/// Column i is the derivative of (final + sum lambda Q) / unit in x_i.
Dense lagrangian_derivatives(const Trial& trial, const Geometry& geometry) {
  Dense derivatives(geometry.order(), geometry.star() + 1);
  const double strong = geometry.q / (1 - geometry.q);
  for (std::size_t k = 0; k < trial.pairs.size(); ++k) {
    const auto [i, j] = trial.pairs[k];
    const bool of_prox = geometry.is_prox(i) || geometry.is_prox(j);
    for (std::size_t a = 0; a < geometry.order(); ++a) {
      const double slope =
          geometry.g(a, j) + (of_prox ? 0 : strong) * (geometry.z(a, i) - geometry.z(a, j));
      derivatives(a, i) -= trial.weights[k] / geometry.unit * slope;
      derivatives(a, j) += trial.weights[k] / geometry.unit * slope;
    }
  }
  if (info(geometry.criterion).final == Measure::distance) {
    add_scaled(derivatives.col(geometry.last()), 2 / geometry.unit,
               geometry.x.col(geometry.last()));
  }
  return derivatives;
}

/// The steps that the linearised proof prefers, with the value that it predicts for them.
std::optional<Trial> propose(const Trial& trial, double max_step, double accuracy,
                             const Deadline& deadline) {
  const Geometry geometry = geometry_of(trial.setting);
  const std::vector<double>& steps = trial.setting.steps;
  const Dense derivatives = lagrangian_derivatives(trial, geometry);
  sdp::Program program = bare_program(geometry);
  // Each step gets a row for each end of its range. Their multipliers sum to 1, and mix the ends.
  struct End {
    std::size_t step;
    std::size_t row;
    double change;
  };
  std::vector<End> ends;
  std::vector<double> later_derivatives(geometry.order());
  if (trial.setting.measures_mapping())
    add_scaled(later_derivatives, 1, derivatives.col(geometry.extra(steps.size() + 1)));
  for (std::size_t l = steps.size(); l-- > 0;) {
    add_scaled(later_derivatives, 1, derivatives.col(l + 1));
    if (geometry.prox) add_scaled(later_derivatives, 1, derivatives.col(geometry.extra(l + 1)));
    for (const double side : {-1.0, 1.0}) {
      const double change = std::min(steps[l] * (1 + side * trial.radius), max_step) - steps[l];
      std::vector<double> right(geometry.order());
      add_scaled(right, -change, later_derivatives);
      ends.push_back({l, program.rows.size(), change});
      program.add({program.lefts.cols(), 0, program.free_objective.size()}, right);
    }
    program.lefts.append_col(geometry.directions.col(l));
    program.free_objective.push_back(-1);
  }
  Relaxation relaxation(geometry, std::move(program), pairs_for(trial, geometry));
  if (!solve(relaxation, accuracy, deadline)) return std::nullopt;
  Trial next{trial.setting, relaxation.solver().dual_value() * geometry.unit, relaxation.pairs(),
             relaxation.weights(), trial.radius};
  for (const End& end : ends)
    next.setting.steps[end.step] += end.change * relaxation.solver().point().multipliers[end.row];
  for (double& step : next.setting.steps) step = std::min(step, max_step);
  return next;
}

}  // namespace

void evaluate(Trial& trial, double accuracy, const Deadline& deadline) {
  const Geometry geometry = geometry_of(trial.setting);
  Relaxation relaxation(geometry, bare_program(geometry), pairs_for(trial, geometry));
  const bool bounded = solve(relaxation, accuracy, deadline);
  trial.value = bounded ? relaxation.solver().dual_value() * geometry.unit
                        : std::numeric_limits<double>::infinity();
  trial.pairs = relaxation.pairs();
  trial.weights = relaxation.weights();
}

void improve(Trial& trial, double max_step, const Effort& effort, const Deadline& deadline) {
  const double accuracy = effort.least_gain / 10;
  Trial fresh = trial;
  evaluate(fresh, accuracy, deadline);
  if (!std::isfinite(fresh.value)) return;
  fresh.value = std::min(fresh.value, trial.value);
  trial = std::move(fresh);
  for (int round = 0; round < effort.rounds && trial.radius > 1e-7 && !deadline.passed(); ++round) {
    std::optional<Trial> next = propose(trial, max_step, accuracy, deadline);
    double delivered = 0;  // The share of the promised gain.
    if (next) {
      const double promised = trial.value - next->value;
      if (promised < effort.least_gain * trial.value) return;
      evaluate(*next, accuracy, deadline);
      delivered = (trial.value - next->value) / promised;
      if (delivered > 0) trial = std::move(*next);
    }
    if (delivered > 0.6) trial.radius = std::min(0.5, 2 * trial.radius);
    if (delivered < 0.25) trial.radius /= delivered > 0 ? 2 : 3;
  }
}

}  // namespace longsteps
