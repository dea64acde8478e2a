#pragma once

#include <cstdint>
#include <functional>

#include "longsteps/proof/certificate.hpp"
#include "longsteps/proof/real.hpp"
#include "longsteps/schedule/tree.hpp"

namespace longsteps {

/// The least precision in which identities are built and checked. Double misses real errors by k
/// = 16.
inline constexpr long kIdentityBits = 256;

/// Receives the terms of a proof one by one, so that millions of them need no storage.
class TermSink {
 public:
  TermSink() = default;
  TermSink(const TermSink&) = delete;
  TermSink& operator=(const TermSink&) = delete;
  virtual ~TermSink() = default;

  /// weight * Q_ij. A pair may come more than once, and its weights add.
  virtual void inequality(std::int64_t i, std::int64_t j, const Real& weight) = 0;
  /// Adds coefficient * g_j to the vector that is to be squared. kStar stands for x_0 - x*.
  virtual void add_to_vector(std::int64_t j, const Real& coefficient) = 0;
  /// Adds coefficient * (x_j - x*) to the same vector.
  virtual void add_point(std::int64_t j, const Real& coefficient) = 0;
  /// weight * R_ij, for the points 1..N + 1 and kStar. If the bound starts from the gap, i may be
  /// 0.
  virtual void prox_inequality(std::int64_t i, std::int64_t j, const Real& weight) = 0;
  /// Adds coefficient * s_j to the same vector.
  virtual void add_subgradient(std::int64_t j, const Real& coefficient) = 0;
  /// The sum of scale * b_j b_k |s_j - s_k|^2 over j < k, which costs only one pass.
  virtual void spread(std::span<const Real> b, const Real& scale) = 0;
  /// weight * |vector|^2. The vector then starts again from zero.
  virtual void square(const Real& weight) = 0;
};

/// Claims that factor * initial - final is identically the sum of its terms, none of them negative.
struct Identity {
  Criterion criterion;
  Real factor;
  Tree<Real> steps;
  std::function<void(TermSink&)> terms;
  bool prox = false;
};

struct IdentityCheck {
  Verdict verdict;
  std::uint64_t terms = 0;
};

/// The Precision under which to build and check the identity of a tree, which may have been built
/// with less. With a kappa its terms span the squared rate, and its weights cancel.
long identity_bits(const Node<Real>& steps);

/// Checks every sign, and the identity at random scalar values and gradients: if it holds for
/// scalars it holds in every dimension. One pass over the terms. The check is probabilistic, and
/// concerns the exact steps, not their roundings. `progress` gets the count of terms now and then.
IdentityCheck check_identity(const Identity& identity, std::uint64_t seed,
                             const std::function<void(std::uint64_t)>& progress = {});

}  // namespace longsteps
