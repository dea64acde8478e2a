#include "longsteps/certify/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

constexpr int kMostSteps = 300;
constexpr int kMostIdleSteps = 12;
/// The Schur matrix then takes 800 MB.
constexpr std::size_t kMostRows = 10'000;
constexpr std::size_t kLeastRowsToDrop = 400;

std::vector<double> scaled(std::span<const double> vector, double scale) {
  std::vector<double> out(vector.size());
  sdp::add_scaled(out, scale, vector);
  return out;
}

std::pair<sdp::Row, std::vector<double>> row_of(const Geometry& geometry, const Pair& pair) {
  const auto variable = [&](std::size_t i) { return i == geometry.star() ? sdp::kNoVariable : i; };
  const double weight = 1 / geometry.size_of(pair);
  if (pair.i == pair.j)
    return {{geometry.star() + 1 + pair.j}, scaled(geometry.error_side(pair.j, -1), weight)};
  std::vector<double> right(geometry.order());
  for (std::size_t a = 0; a < right.size(); ++a)
    right[a] = weight * (geometry.z(a, pair.j) - geometry.z(a, pair.i));
  const bool negated = geometry.is_prox(pair.i) || geometry.is_prox(pair.j);
  return {
      {pair.j, 0, variable(negated ? pair.j : pair.i), variable(negated ? pair.i : pair.j), weight},
      right};
}

sdp::Program with_pairs(sdp::Program program, const Geometry& geometry,
                        const std::vector<Pair>& pairs) {
  for (const Pair& pair : pairs) {
    const auto [row, right] = row_of(geometry, pair);
    program.add(row, right);
  }
  return program;
}

}  // namespace

sdp::Program bare_program(const Geometry& geometry) {
  const std::size_t last = geometry.last();
  const double q = geometry.q;
  sdp::Program program{sdp::Dense(geometry.order(), geometry.order()),
                       std::vector<double>(geometry.star()),
                       geometry.p,
                       {},
                       {}};
  for (std::size_t j = 0; geometry.has({j, j}); ++j)
    program.lefts.append_col(geometry.error_side(j, 1));
  const auto add_square = [&](double weight, const sdp::Dense& vectors) {
    add_symmetric(program.objective, weight / geometry.unit, vectors.col(last), vectors.col(last));
  };
  const CriterionInfo& criterion = info(geometry.criterion);
  if (criterion.final == Measure::gap) {
    program.free_objective[last] = 1 / geometry.unit;
    if (geometry.prox) program.free_objective[geometry.extra(last)] = -1 / geometry.unit;
    add_square((1 - q) / 2, geometry.p);
    add_square(q / 2, geometry.x);
  } else {
    add_square(1, criterion.final == Measure::gradient ? geometry.directions : geometry.x);
  }

  const std::size_t start = program.lefts.cols();
  program.lefts.append_col(geometry.x.col(0));
  if (criterion.initial == Measure::distance) {
    program.add({start, 1}, scaled(geometry.x.col(0), -1));
    return program;
  }
  const std::size_t first_r = geometry.counts_first_r ? geometry.prox_node(0) : sdp::kNoVariable;
  // f_0 <= 1 has two squares in it, so one more variable passes between two rows.
  const std::size_t link = q > 0 ? program.free_objective.size() : first_r;
  program.add({0, 1, link, 0}, scaled(geometry.p.col(0), (q - 1) / 2));
  if (q > 0) {
    program.free_objective.push_back(0);
    program.add({start, 0, first_r, link}, scaled(geometry.x.col(0), -q / 2));
  }
  return program;
}

Relaxation::Relaxation(const Geometry& geometry, sdp::Program program, std::vector<Pair> pairs)
    : geometry_(geometry),
      pairs_(std::move(pairs)),
      first_pair_row_(program.rows.size()),
      solver_(with_pairs(std::move(program), geometry, pairs_)),
      least_gap_(std::numeric_limits<double>::infinity()) {}

bool Relaxation::step() {
  if (++steps_ > kMostSteps || idle_steps_ > kMostIdleSteps || !solver_.step()) return false;
  const double gap = solver_.complementarity();
  idle_steps_ = gap < 0.9 * least_gap_ || solver_.infeasibility() > 1e-3 ? 0 : idle_steps_ + 1;
  if (idle_steps_ == 0) least_gap_ = gap;
  return true;
}

bool Relaxation::within(double gap) const {
  const double allowed = gap * std::abs(solver_.dual_value());
  return solver_.infeasibility() < 1e-3 && solver_.complementarity() <= allowed &&
         std::abs(solver_.dual_value() - solver_.primal_value()) <= 2 * allowed;
}

std::vector<double> Relaxation::weights() const {
  std::vector<double> weights(pairs_.size());
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    weights[k] = solver_.point().multipliers[first_pair_row_ + k] * geometry_.unit /
                 geometry_.size_of(pairs_[k]);
  }
  return weights;
}

void Relaxation::drop_idle() {
  const sdp::Point& point = solver_.point();
  std::vector<bool> idle(point.slacks.size());
  std::size_t count = 0;
  for (std::size_t k = 0; k < earlier_slacks_.size(); ++k) {
    const std::size_t row = first_pair_row_ + k;
    const auto [i, j] = pairs_[k];
    // Those with the minimiser keep the values bounded.
    idle[row] = i != j && std::max(i, j) != geometry_.star() &&
                point.slacks[row] > 100 * point.multipliers[row] &&
                point.slacks[row] > 0.5 * earlier_slacks_[k] && !dropped_.contains(pairs_[k]);
    count += idle[row] ? 1 : 0;
  }
  // Dropping costs the multipliers their feasibility for a step, so it is done in batches, and not
  // near the end.
  const bool early = solver_.complementarity() > 1e-5 * std::abs(solver_.dual_value());
  if (early && pairs_.size() >= kLeastRowsToDrop && 20 * count >= pairs_.size()) {
    std::vector<Pair> kept;
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      if (idle[first_pair_row_ + k]) {
        dropped_.insert(pairs_[k]);
      } else {
        kept.push_back(pairs_[k]);
      }
    }
    pairs_ = std::move(kept);
    solver_.drop_rows(idle);
  }
  earlier_slacks_.assign(point.slacks.data() + first_pair_row_,
                         point.slacks.data() + point.slacks.size());
}

void Relaxation::add_violated() {
  const double gap = solver_.complementarity();
  if (gap > 10 * std::abs(solver_.primal_value())) return;
  sdp::Dense now =
      geometry_.slacks(solver_.point().gram, geometry_.values_of(solver_.point().free));
  // A slack that falls much faster than the gap is about to be violated, and costs less to add now.
  sdp::Dense slacks = now;
  if (!last_slacks_.all().empty() && last_gap_ > 0.3 * gap) {
    const double least_share = 0.4 * std::sqrt(std::min(1.0, gap / last_gap_));
    for (std::size_t k = 0; k < now.all().size(); ++k)
      slacks.all()[k] -= least_share * std::max(0.0, last_slacks_.all()[k]);
  }
  for (const Pair& pair : pairs_) slacks(pair.i, pair.j) = 0;
  // Pairs that share a point tend to fail together, and the worst one mends the rest.
  std::vector<Pair> worst;
  for (std::size_t j = 0; j < slacks.cols(); ++j) {
    Pair in_column{j, j};
    Pair in_row{j, j};
    for (std::size_t i = 0; i < slacks.rows(); ++i) {
      if (slacks(i, j) < slacks(in_column.i, j)) in_column.i = i;
      if (slacks(j, i) < slacks(j, in_row.j)) in_row.j = i;
    }
    worst.insert(worst.end(), {in_column, in_row});
  }
  for (const Pair& pair : worst) {
    const double slack = std::exchange(slacks(pair.i, pair.j), 0);
    if (!(slack < 0) || pairs_.size() >= kMostRows) continue;
    const auto [row, right] = row_of(geometry_, pair);
    solver_.add_row(row, right, now(pair.i, pair.j));
    pairs_.push_back(pair);
  }
  last_slacks_ = std::move(now);
  last_gap_ = gap;
}

}  // namespace longsteps
