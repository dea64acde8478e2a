#pragma once

#include <vector>

#include "longsteps/proof/witness.hpp"

namespace longsteps {

/// A setting without its steps of zero. Such a step repeats a point, which leaves the semidefinite
/// program no interior; so it is solved without them, and its answers are carried back.
class DistinctPoints {
 public:
  explicit DistinctPoints(const Setting& setting);

  [[nodiscard]] const Setting& setting() const { return reduced_; }
  [[nodiscard]] Certificate restore(Certificate certificate) const;
  [[nodiscard]] Witness restore(const Witness& witness) const;

 private:
  const Setting& original_;
  Setting reduced_;
  std::vector<int> last_copy_;  // For each distinct point: the copy whose gradient is used.
};

}  // namespace longsteps
