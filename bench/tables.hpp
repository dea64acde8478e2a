#pragma once

#include <vector>

#include "cli/plot/svg.hpp"
#include "suite.hpp"

namespace longsteps::bench {

void write_tables(cli::Sink& file, const std::vector<Race>& races);
void write_rows(cli::Sink& file, const std::vector<Race>& races);

/// For each race to an accuracy, the gap against gradients and against time. Throws Error if there
/// is none.
cli::Figure plot_races(const std::vector<Race>& races);

}  // namespace longsteps::bench
