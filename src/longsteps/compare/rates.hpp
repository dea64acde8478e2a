#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/certify/search.hpp"
#include "longsteps/core/guarantee.hpp"

namespace longsteps {

struct RatesRequest {
  std::vector<std::uint64_t> lengths{1, 3, 7, 15, 31};
  /// Any schedule or method, silver-published or branch-and-bound. By default the usual ones.
  std::vector<std::string> methods{};
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  SearchOptions search{};
  /// Your own steps. Each list is one more row, which `certify` fills in at its length.
  std::vector<std::pair<std::string, std::vector<double>>> named_steps{};
};

struct RateRow {
  std::string method;
  /// What kind of truth its factors are: "theorem", "tight", "proof", "published" or "none".
  std::string_view evidence;
  std::vector<std::optional<double>> factors;  ///< None where it lacks the length or a guarantee.
};

struct Rates {
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  std::vector<std::uint64_t> lengths;
  std::vector<RateRow> rows{};
  /// With the usual methods: the row that `make_schedule` chooses at the last length.
  std::string best_schedule{};
  SearchStatus status = SearchStatus::solved;  ///< Of the proof for your own steps.
};

/// The guaranteed factor of each method at each length. Throws Error for a bad request.
Rates rates(const RatesRequest& request);

}  // namespace longsteps
