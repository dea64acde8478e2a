#pragma once

#include "cli/report/format.hpp"
#include "longsteps/compare/rates.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps::cli {

/// The schedule and its first guarantee, in one short line.
std::string headline(const Schedule& schedule);
/// The same, with the guarantee's evidence and assumptions.
std::string summary(const Schedule& schedule);

void write_catalogue(Sink& file, Format format);
void write_rates(Sink& file, Format format, const Rates& rates);

}  // namespace longsteps::cli
