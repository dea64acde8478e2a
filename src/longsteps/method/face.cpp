#include "longsteps/method/face.hpp"

namespace longsteps {

void Face::descend(Vec along, const Reading& at, Vec slope, double reach) {
  const double t = reach / vectors_.norm(slope);
  vectors_.combine(along, {{-t, slope}});
  if (!oracle_.has_prox()) return;
  const auto step = [&](double nudge) {
    vectors_.combine(trip_.point,
                     {{1 + nudge * oracle_.epsilon(), at.x}, {-t, slope}, {-t, at.g, at.residual}});
    trip_.prox(t);
    vectors_.combine(trip_.move, {{1, trip_.point, at.x}});
    return trip_.move;
  };
  // The step itself loses the small entries. An entry is free if it follows a nudge either way.
  for (const double nudge : {-kNearRounding, kNearRounding})
    vectors_.keep_where(along, along, step(nudge), Vec::none);
  // But a face such as a simplex's does not lie along the axes.
  if (oracle_.has_opaque_prox() && vectors_.largest(along) > 0 && !aim(along, at, reach))
    vectors_.copy(along, step(0));
}

/// Sets the point for a move of this length. Returns whether a bound stops any entry.
bool Face::blocked(Vec along, const Reading& at, double length) {
  const double t = length / vectors_.norm(along);
  vectors_.combine(trip_.point, {{1, at.x}, {t, along}});
  if (!oracle_.has_prox()) return false;
  const Vec stopped = trip_.spare.back();
  vectors_.copy(stopped, trip_.point);
  trip_.project(at);
  vectors_.combine(stopped, {{kDecisive / t, stopped, trip_.point}});
  vectors_.keep_where(stopped, along, stopped, along);
  return vectors_.largest(stopped) > 0;
}

}  // namespace longsteps
