#pragma once

#include <optional>
#include <string>

#include "io/text/sink.hpp"
#include "longsteps/design/design.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps::io {

struct StepOptions {
  std::optional<double> L{};    ///< Adds h / L.
  std::optional<int> digits{};  ///< For a schedule of the catalogue.
  const Design* design = nullptr;
};

/// Streams the steps, in memory that does not grow with their number.
void write_schedule(Sink& file, Format format, const Schedule& schedule,
                    const StepOptions& options);

}  // namespace longsteps::io
