#pragma once

#include <optional>

#include "longsteps/proof/witness.hpp"
#include "longsteps/certify/search.hpp"

namespace longsteps {

/// Both bounds are proved, whatever the status.
struct WorstCase {
  SearchStatus status = SearchStatus::stalled;
  std::optional<double> upper{};
  double lower = 0;
  /// It has passed the checker. Where the search ended early, `upper` may be lower than its factor.
  std::optional<Certificate> certificate{};
  std::optional<Witness> witness{};
};

/// The exact worst case (Taylor, Hendrickx and Glineur, 2017). It is `solved` when the bounds agree
/// to 1e-6, or the upper one is below 1e-12.
WorstCase certify(const Setting& setting, const SearchOptions& options = {});

}  // namespace longsteps
