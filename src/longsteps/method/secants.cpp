#include "longsteps/method/secants.hpp"

#include <algorithm>

namespace longsteps {

void ConjugateSecants::conjugate(Vec direction) const {
  for (const Secant& old : kept()) {
    const double share = vectors_.dot(direction, old.change) / old.bend;
    vectors_.combine(direction, {{1, direction}, {-share, old.move}});
  }
}

const Secant& ConjugateSecants::propose(Vec move, Vec change) {
  Secant& next = secants_.at(kept_);
  if (next.move == Vec::none) next = {vectors_.make(), vectors_.make()};
  vectors_.copy(next.move, move);
  vectors_.copy(next.change, change);
  for (const Secant& old : kept()) {
    const double share = vectors_.dot(next.change, old.move) / old.bend;
    vectors_.combine(next.move, {{1, next.move}, {-share, old.move}});
    vectors_.combine(next.change, {{1, next.change}, {-share, old.change}});
  }
  next.bend = vectors_.dot(next.move, next.change);
  return next;
}

/// A secant (s, y) shows that H_jj >= y_j^2 / <s, y>. This compares what the others show of the
/// entries of s with what it shows itself. So it ignores the units of x. It ignores any part of s
/// along a null vector too, since both sides grow alike with that.
double ConjugateSecants::narrowness(Vec spare) const {
  const Secant& next = secants_.at(kept_);
  const auto shown_by = [&](const Secant& one) {
    vectors_.scale(spare, one.change, next.move, false);
    const double size = vectors_.norm(spare);
    return size / one.bend * size;
  };
  double most = 0;
  for (const Secant& old : kept()) most = std::max(most, shown_by(old));
  return most / shown_by(next);
}

void ConjugateSecants::keep_proposed() {
  const Secant& next = secants_.at(kept_);
  const double length = vectors_.norm(next.move);
  const double curvature = next.bend / length / length;
  flattest_ = std::min(flattest(), curvature);
  const double change = vectors_.norm(next.change);
  steepest_ = std::max(steepest(), change / next.bend * change);
  ++kept_;
  ++met_;
}

void ConjugateSecants::make_room() {
  if (kept_ < room()) return;
  --kept_;
  std::swap(secants_.at(kept_ - 1), secants_.at(kept_));
}

}  // namespace longsteps
