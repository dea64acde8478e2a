#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

struct Secant {
  Vec move = Vec::none;
  Vec change = Vec::none;  ///< Of the gradient.
  double bend = 0;         ///< Their inner product, which is the curvature times the move's square.
};

/// Secants from one point, each conjugate to those before it.
class ConjugateSecants {
 public:
  explicit ConjugateSecants(Vectors& vectors) : vectors_(vectors) {}

  [[nodiscard]] std::span<const Secant> kept() const { return std::span(secants_).first(kept_); }
  /// Whether a short search is over. Long vectors are given two secants, and others ten.
  [[nodiscard]] bool enough() const { return met_ >= (is_long() ? 2 : 10); }
  [[nodiscard]] std::size_t met() const { return met_; }
  [[nodiscard]] bool full() const { return met_ >= room(); }
  /// If all the room is taken, forgets the last secant but one. The first are the steepest, whose
  /// rounding comes back at every move, and the last gives conjugate gradients' own recurrence.
  void make_room();
  void clear() { kept_ = met_ = 0; }

  /// Makes a direction conjugate to those kept.
  void conjugate(Vec direction) const;
  /// The part of a measured secant that is conjugate to those kept. It is valid until the next one.
  const Secant& propose(Vec move, Vec change);
  void keep_proposed();

  /// A condition number that the proposed secant shows with those kept. It spoils `spare`.
  [[nodiscard]] double narrowness(Vec spare) const;
  /// The extreme curvatures of all that were ever kept, in the units of x.
  [[nodiscard]] double range() const { return steepest() / flattest(); }
  [[nodiscard]] double flattest() const { return met_ > 0 ? flattest_ : HUGE_VAL; }
  [[nodiscard]] double steepest() const { return met_ > 0 ? steepest_ : 0; }

 private:
  [[nodiscard]] bool is_long() const { return vectors_.facts().size >= kernels::kLongVector; }
  /// As many as fit where ten of the longest would.
  [[nodiscard]] std::size_t room() const {
    return is_long()
               ? 2
               : std::min(secants_.size(), 10 * (kernels::kLongVector / vectors_.facts().size));
  }

  Vectors& vectors_;
  std::array<Secant, 64> secants_{};
  std::size_t kept_ = 0;
  std::size_t met_ = 0;
  double flattest_ = 0;
  double steepest_ = 0;
};

}  // namespace longsteps
