#pragma once

// Where `design` starts from. Its local minima differ in where the long steps stand.

#include <vector>

#include "longsteps/core/random.hpp"
#include "longsteps/design/design.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

using Steps = std::vector<double>;

/// Those that have the length and need nothing but the request, whatever their longest step.
std::vector<Schedule> catalogue_schedules(const DesignRequest& request);

/// For a cap: short blocks between steps as long as the cap allows, one schedule for each period.
std::vector<Steps> periodic_steps(const DesignRequest& request);

/// A join tree of the criterion's kind with random splits.
Steps random_tree(const DesignRequest& request, Random& random);

Steps random_steps(const DesignRequest& request, Random& random);

/// The same steps with some of them moved, which local search alone cannot do.
Steps rearranged(Steps steps, Random& random);

}  // namespace longsteps
