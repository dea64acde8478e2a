#pragma once

#include <optional>
#include <string>

#include "longsteps/schedule/schedule.hpp"
#include "longsteps/design/design.hpp"
#include "cli/process/file.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

struct StepOptions {
  std::optional<double> L{};    ///< Adds h / L.
  std::optional<int> digits{};  ///< For a schedule of the catalogue.
  const Design* design = nullptr;
};

/// Streams the steps, in memory that does not grow with their number.
void write_schedule(File& file, Format format, const Schedule& schedule,
                    const StepOptions& options);

/// One line on the schedule and its first guarantee.
std::string describe(const Schedule& schedule);

}  // namespace longsteps::cli
