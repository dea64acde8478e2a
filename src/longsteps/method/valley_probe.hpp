#pragma once

// A column such as a timestamp, whose mean is far larger than its spread, makes a narrow valley.
// The slope along it can be below the rounding of every entry of the gradient. But that rounding
// lies along the steep directions, and a direction that is conjugate to those does not feel it.

#include "longsteps/method/excursion.hpp"

namespace longsteps {

class ValleyProbe {
 public:
  ValleyProbe(Oracle& oracle, Excursion& trip)
      : oracle_(oracle), vectors_(oracle.vectors()), trip_(trip) {}

  /// It is left open if the search was cut short, and saw no sign of a valley.
  Finding examine(const Reading& at, const Claim& claim);

 private:
  struct Secant {
    Vec move = Vec::none;
    Vec change = Vec::none;
    double bend = 0;  ///< Their inner product, which is the curvature times the move's square.
  };

  /// What would refute a point: a fall from its value by this much, over more than this length.
  struct Sought {
    std::optional<double> value;
    double fall;
    double length;
  };

  std::optional<double> steep_fall(const Reading& at, const Claim& claim);
  Finding search(const Reading& at, const Sought& sought, double wanted, double reach);
  void conjugate(Vec u, Vec change);
  bool turn(const Reading& at, double reach);
  void keep_on_face(const Reading& at, double t);
  bool blocked(const Reading& at, double length);
  bool aim(const Reading& at, double length);
  bool confirms_fall(const Reading& at, double length, const Sought& sought);
  double rise_by_rounding(const Reading& at, double precision);

  Oracle& oracle_;
  Vectors& vectors_;
  Excursion& trip_;
  Vec slope_ = trip_.spare[0];  // Of the model, at its least point along the secants.
  Vec along_ = trip_.spare[1];  // The direction being measured, downhill.
  Vec spare_ = trip_.spare[2];
  std::array<Secant, 10> secants_{};
  std::size_t found_ = 0;
  double promised_ = 0;  // The model's fall along the secants.
};

}  // namespace longsteps
