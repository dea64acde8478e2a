#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "longsteps/method/row.hpp"

namespace longsteps {

inline constexpr int kDefaultLevel = 5;

/// A ScheduleRequest inside the library. `assumes` has no default, so the compiler warns wherever
/// it is forgotten.
struct PlanRequest {
  Assumptions assumes;
  std::string schedule{};
  std::optional<int> k{};
  std::optional<std::uint64_t> n{};
  std::optional<double> target{};
  std::optional<Criterion> criterion{};
  std::optional<double> h{};
  std::uint64_t repeat = 1;
  Knowledge knowledge = Knowledge::stated;
};

/// For the problems of `known`, or else for those that the request's own fields describe.
PlanRequest plan_request(const ScheduleRequest& request,
                         const std::optional<Assumptions>& known = {});

std::span<const CatalogueRow> catalogue();
/// Both throw Error for an unknown name, and the second also for a method that is no schedule.
const CatalogueRow& catalogue_row(std::string_view name);
const CatalogueRow& schedule_named(std::string_view name);
std::vector<std::string_view> schedule_names();
/// These two pass over a name that is not the catalogue's, such as that of a user's steps.
Assumptions reconciled(std::string_view name, const Assumptions& known,
                       Knowledge knowledge = Knowledge::stated);
bool method_has(std::string_view name, Traits trait);
bool has_length(const CatalogueRow& row, std::uint64_t n);

/// `make_schedule` and `make_plan`. A `target` must be met within `most` steps.
Schedule choose_schedule(PlanRequest request, std::uint64_t most = kMaxSteps);
Plan choose_plan(const PlanRequest& request, std::uint64_t most = kMaxSteps);
/// A schedule that the library chose for its length, and so may cut into passes.
Plan chosen_plan(Schedule schedule);

/// A polynomial in a matrix: as a preconditioner, by default for a kappa of degree^2; as a
/// smoother.
Schedule preconditioner_of_degree(std::uint64_t degree, std::optional<double> kappa);
Schedule smoother_of_degree(std::uint64_t degree);

/// The constant step that contracts fastest, kept below 2 for a huge kappa.
double fastest_constant_step(double kappa);

/// Throws unless the request's numbers are in range and name at most one length.
void check_request(const PlanRequest& request);

/// For a warning about a length with no guarantee, such as "the nearest lengths that have one are
/// 6 and 9". Empty if no other length would help.
std::string nearest_guaranteed_lengths(const Schedule& schedule, Criterion criterion);

}  // namespace longsteps
