#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps {

struct RateRow {
  std::string method;
  std::string_view evidence;                   ///< What kind of truth its factors are.
  std::vector<std::optional<double>> factors;  ///< None where it lacks the length or a guarantee.
};

struct Rates {
  Criterion criterion = Criterion::gap;
  std::optional<double> kappa{};
  std::vector<std::uint64_t> lengths;
  std::vector<RateRow> rows{};
};

/// Every method, and the paper's two published columns.
std::vector<std::string_view> rate_names();

/// Adds a row for each method. With none, it takes the usual ones that have a factor to show.
void fill_rates(Rates& rates, const std::vector<std::string>& methods);

}  // namespace longsteps
