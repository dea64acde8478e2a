#pragma once

// Which rows stand in a table when the user names none.

#include "longsteps/catalogue/choose.hpp"

namespace longsteps {

using Names = std::vector<std::string>;

/// What long steps are measured against.
inline constexpr const char* kPlainBaseline = "constant";
inline constexpr const char* kMomentumBaseline = "nesterov";

/// A row of `rates` that is not the catalogue's: a published figure, or a special choice of `h`.
struct QuotedRow {
  std::string_view name;
  Pen pen;
  std::optional<double> (*gap)(std::uint64_t n);  ///< Null for the fastest constant step.
  std::string_view evidence;
  std::string_view note{};
};
std::span<const QuotedRow> quoted_rows();
inline constexpr const char* kFastestConstant = "fastest-constant";

/// Every name that `rates` takes.
std::vector<std::string_view> rate_names();
/// Also for a quoted row, and for a user's steps.
Pen pen_of(std::string_view name);

/// What solves a problem soonest, when no method and no length is named.
std::string_view usual_method(bool has_L, const Assumptions& known);
/// A pass of `growing-passes`.
Schedule growing_pass(std::uint64_t n, const Assumptions& known);

Names paper_lineup();
Names rates_lineup(Criterion criterion, const Assumptions& known);
/// The methods that need no L.
Names self_tuning_lineup(const Assumptions& known);
/// For a caller's own function. An empty name stands for the best schedule of the given length.
Names own_function_lineup(const Assumptions& known, bool has_L, bool has_values, bool has_length);
Names speed_lineup(const Assumptions& known);
/// `filter` may ask for a few more.
Names accuracy_lineup(const Assumptions& known, std::string_view filter);

}  // namespace longsteps
