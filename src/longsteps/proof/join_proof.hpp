#pragma once

// The identities that turn a tree's multipliers into each guarantee. docs/theory.md states them.

#include "longsteps/proof/identity.hpp"

namespace longsteps {

/// The identity that proves a tree's guarantee for a criterion, or none if the guarantee does not
/// come from joins alone. Use it under a Precision of `identity_bits`.
std::optional<Identity> join_identity(const Tree<Real>& tree, Criterion criterion,
                                      bool prox = false);

}  // namespace longsteps
