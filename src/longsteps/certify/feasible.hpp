#pragma once

#include <deque>
#include <optional>

#include "longsteps/certify/geometry.hpp"
#include "longsteps/proof/witness.hpp"

namespace longsteps {

/// Points that satisfy every inequality strictly. The solver's iterates break a few, slightly, and
/// mixing one with an earlier feasible point mends that at little cost in value.
class FeasiblePoints {
 public:
  /// Starts from a sum of quadratics whose curvatures lie strictly inside the class.
  FeasiblePoints(const Setting& setting, const Geometry& geometry);

  void offer(const sdp::Dense& gram, std::span<const double> free);

  /// The best final / initial so far, as the solver sees it.
  [[nodiscard]] double ratio() const { return points_.empty() ? 0 : points_.back().ratio; }

  /// The best point that passes the exact check, if its ratio is above `least`.
  [[nodiscard]] std::optional<Witness> witness(double least) const;

 private:
  struct Candidate {
    sdp::Dense gram;
    std::vector<double> v;
    sdp::Dense slacks;
    double final = 0;
    double initial = 0;
    double ratio = 0;
  };
  [[nodiscard]] Candidate candidate(sdp::Dense gram, std::vector<double> v) const;
  [[nodiscard]] double share_needed(const Candidate& iterate, const Candidate& safe) const;
  [[nodiscard]] std::optional<Witness> check(const Candidate& point) const;

  const Setting& setting_;
  const Geometry& geometry_;
  std::deque<Candidate> points_;  // Each better than the last.
};

}  // namespace longsteps
