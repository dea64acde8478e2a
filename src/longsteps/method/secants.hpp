#pragma once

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
  /// Long vectors are given room for only two.
  [[nodiscard]] bool full() const {
    return kept_ == (vectors_.facts().size < kernels::kLongVector ? secants_.size() : 2);
  }
  void clear() { kept_ = 0; }

  /// Makes a direction conjugate to those kept.
  void conjugate(Vec direction) const;
  /// The part of a measured secant that is conjugate to those kept. It is valid until the next one.
  const Secant& propose(Vec move, Vec change);
  void keep_proposed() { ++kept_; }

  /// A condition number that the proposed secant shows with those kept. It spoils `spare`.
  [[nodiscard]] double narrowness(Vec spare) const;

 private:
  Vectors& vectors_;
  std::array<Secant, 10> secants_{};
  std::size_t kept_ = 0;
};

}  // namespace longsteps
