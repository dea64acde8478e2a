#include "longsteps/method/excursion.hpp"

namespace longsteps {

void Excursion::prox(double t) {
  if (oracle_.has_prox()) vectors_.prox(point, point, t, Vec::none);
}

double Excursion::go(const Reading& at, Vec along, double t) {
  vectors_.combine(point, {{1, at.x}, {-t, along}});
  prox(t);
  return measure(at);
}

double Excursion::measure(const Reading& at) {
  vectors_.combine(move, {{1, point, at.x}});
  const double moved = vectors_.norm(move);
  if (moved > 0) oracle_.gradient(change, point);
  vectors_.combine(change, {{1, moved > 0 ? change : at.g, at.g}});
  return moved;
}

void Excursion::shake(const Reading& at, double share) {
  vectors_.randomize(move);
  vectors_.scale(move, move, at.x, false);
  vectors_.combine(point, {{1, at.x}, {share, move}});
  measure_in_domain(at);
}

void Excursion::deviate(Vec out, const Reading& at, double share, Vec s, Vec y) {
  vectors_.combine(point, {{1, at.x}, {share, s}});
  oracle_.gradient(out, point);
  vectors_.combine(out, {{1, out, at.g}, {-share, y}});
}

}  // namespace longsteps
