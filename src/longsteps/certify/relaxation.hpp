#pragma once

#include <set>

#include "longsteps/certify/geometry.hpp"
#include "longsteps/sdp/solver.hpp"

namespace longsteps {

/// The worst case as a semidefinite program with no inequalities yet. Its free variables start
/// with each node's v, and its left vectors with each node's p and each error's `error_side`.
sdp::Program bare_program(const Geometry& geometry);

/// The worst-case program over some of the inequalities, being solved. Any subset gives an upper
/// bound; a lower bound needs a point that satisfies them all.
class Relaxation {
 public:
  /// `program` is `bare_program`, perhaps with more rows.
  Relaxation(const Geometry& geometry, sdp::Program program, std::vector<Pair> pairs);

  /// One interior-point step. Returns false when no more progress is possible.
  bool step();

  /// Adds the inequalities that the current point breaks most.
  /// Doing so all along the path, not after each solve, keeps the point from sliding along the
  /// optimal face into ever new ones.
  void add_violated();

  /// Takes out inequalities whose slack has stayed large while the gap fell. A step costs the cube
  /// of their number. Each pair goes only once, so one that has to come back stays.
  void drop_idle();

  /// Whether the point is feasible and within this relative gap of the optimum.
  [[nodiscard]] bool within(double gap) const;

  [[nodiscard]] const sdp::Solver& solver() const { return solver_; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }
  /// The weight of each pair in the proof of a bound on the unscaled worst case.
  [[nodiscard]] std::vector<double> weights() const;

 private:
  const Geometry& geometry_;
  std::vector<Pair> pairs_;
  std::size_t first_pair_row_;
  sdp::Solver solver_;
  int steps_ = 0;
  int idle_steps_ = 0;
  double least_gap_;
  sdp::Dense last_slacks_;
  double last_gap_ = 0;
  std::vector<double> earlier_slacks_;  // Of the pairs, at the last `drop_idle`.
  std::set<Pair> dropped_;
};

}  // namespace longsteps
