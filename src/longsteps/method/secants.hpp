#pragma once

#include <algorithm>
#include <array>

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
  /// Long vectors are given room for only two. Others have ten, or in a thorough search as many as
  /// fit in the room that ten of the longest would take.
  [[nodiscard]] bool full(bool thorough) const {
    const std::size_t size = vectors_.facts().size;
    if (size >= kernels::kLongVector) return kept_ == 2;
    return kept_ >= std::min(secants_.size(), 10 * (thorough ? kernels::kLongVector / size : 1));
  }
  void clear() { kept_ = 0; }

  /// Makes a direction conjugate to those kept.
  void conjugate(Vec direction) const;
  /// The part of a measured secant that is conjugate to those kept. It is valid until the next one.
  const Secant& propose(Vec move, Vec change);
  void keep_proposed() { ++kept_; }

  /// A condition number that the proposed secant shows with those kept. It spoils `spare`.
  [[nodiscard]] double narrowness(Vec spare) const;
  /// The ratio of the largest curvature to the least among those kept, in the units of x.
  [[nodiscard]] double range() const;

 private:
  Vectors& vectors_;
  std::array<Secant, 64> secants_{};
  std::size_t kept_ = 0;
};

}  // namespace longsteps
