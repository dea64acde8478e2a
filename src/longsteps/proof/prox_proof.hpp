#pragma once

#include "longsteps/proof/identity.hpp"

namespace longsteps {

/// The identity behind a tree's factor with a prox, if it has one. The names are those of
/// docs/theory-prox.md.
std::optional<Identity> proximal_identity(const Tree<Real>& tree, Criterion criterion);

}  // namespace longsteps
