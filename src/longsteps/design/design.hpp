#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/certify/search.hpp"
#include "longsteps/proof/certificate.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

inline constexpr std::size_t kMaxDesignedSteps = 64;

struct DesignRequest {
  std::size_t n = 0;
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  double max_step = std::numeric_limits<double>::infinity();
  std::optional<std::vector<double>> start{};  ///< n steps. Those above the cap are lowered to it.
  std::uint64_t seed = 1;
  bool known_starts = true;  ///< Start from the catalogue and from join trees too.
  SearchOptions search{};
};

struct BuiltIn {
  std::string name;
  double factor;
};

struct Design {
  SearchStatus status = SearchStatus::solved;  ///< `solved` if the search ran to its end.
  Certificate certificate;            ///< The steps, and the checked proof of their factor.
  std::optional<BuiltIn> built_in{};  ///< The catalogue's best within the constraints.

  /// The steps with their proved guarantee.
  [[nodiscard]] Schedule schedule() const;
};

/// A local search from many starts. The seed fixes the result, whatever the number of threads,
/// unless it is cut short. Throws Error for a bad request.
Design design(const DesignRequest& request);

}  // namespace longsteps
