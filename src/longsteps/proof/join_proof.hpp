#pragma once

// The sparse certificates of joined schedules (Grimmer, Shu and Wang, arXiv:2410.16249).
// docs/proofs.md gives each rule, and works through the three joins on one example.

#include "longsteps/proof/identity.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

/// Sends scale * lambda of a joined tree whose first point is `first`.
void send_multipliers(const Node<Real>& node, std::int64_t first, const Real& scale,
                      TermSink& sink);

/// An s-join whose left operand ends at point p and whose right one at point e.
struct SJoin {
  std::int64_t p;
  std::int64_t e;
  Real m;  ///< Its step.
  Real w;  ///< The weight of its tie, after the scaling by the joins above it.
};

void for_each_s_join(const Node<Real>& node, std::int64_t first, const Real& scale,
                     const std::function<void(const SJoin&)>& visit);

/// Visits scale * v of a tree of kind f, point by point.
void for_each_weight(const Node<Real>& node, const Real& scale,
                     const std::function<void(const Real&)>& visit);

/// The identity that proves a schedule's guarantee for its criterion, or none if the guarantee does
/// not come from joins alone. Use it under a Precision of kIdentityBits.
std::optional<Identity> join_identity(const Schedule& schedule);

}  // namespace longsteps
