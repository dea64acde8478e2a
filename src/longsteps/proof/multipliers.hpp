#pragma once

// The sparse multipliers lambda of a joined schedule (Grimmer, Shu and Wang, arXiv:2410.16249),
// with a kappa or without. docs/theory.md gives each rule under these names, and docs/proofs.md
// works through the three joins on one example.

#include "longsteps/proof/identity.hpp"

namespace longsteps {

using VisitWeight = std::function<void(const Real&)>;

inline std::int64_t length_of(const Node<Real>& node) {
  return static_cast<std::int64_t>(node.length);
}

/// Sends scale * lambda of a tree of kind s, f or g whose first point is `first`.
void send_multipliers(const Node<Real>& node, std::int64_t first, const Real& scale,
                      TermSink& sink);

using VisitMultiplier = std::function<void(std::int64_t i, std::int64_t j, const Real& weight)>;
/// The same, to a function.
void for_each_multiplier(const Node<Real>& node, std::int64_t first, const Real& scale,
                         const VisitMultiplier& visit);

/// Visits scale * c_i of a tree of kind s, step by step. With no kappa those are its steps.
void for_each_step_weight(const Node<Real>& node, const Real& scale, const VisitWeight& visit);

/// Visits scale * v_j of a tree of kind f, point by point.
void for_each_weight(const Node<Real>& node, const Real& scale, const VisitWeight& visit);

/// An s-join whose left operand ends at point p and whose right one at point e.
struct SJoin {
  std::int64_t p;
  std::int64_t e;
  Real m;          ///< Its step.
  Real p_to_each;  ///< The weights of its rows p and e, after the scaling by the joins above it.
  Real e_to_each;
  const Node<Real>* right;
};

/// Of a tree whose first point is `first`. A g-join ties its operands in the same way, and counts.
void for_each_s_join(const Node<Real>& node, std::int64_t first,
                     const std::function<void(const SJoin&)>& visit);

}  // namespace longsteps
