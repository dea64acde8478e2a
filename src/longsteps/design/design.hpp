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
  Schedule schedule;  ///< The steps, with their guarantee.
  /// Its checked proof. None if the best that was known in time is a built-in theorem.
  std::optional<Certificate> certificate{};
  SearchStatus status = SearchStatus::solved;  ///< `solved` if the search ran to its end.
  std::optional<BuiltIn> built_in{};           ///< The catalogue's best within the constraints.
};

/// A local search from many starts. The seed fixes the result, whatever the number of threads,
/// unless it is cut short. The last proof may take a quarter of the time limit more, or two seconds
/// if that is longer, and one second after an interrupt. Throws Error for a bad request.
Design design(const DesignRequest& request);

}  // namespace longsteps
