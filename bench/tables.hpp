#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/report/format.hpp"
#include "suite.hpp"

namespace longsteps::bench {

struct Timing {
  const Workload* workload;
  std::string method;
  std::vector<double> seconds{};  ///< For each repetition: of one iteration, or to the accuracy.
  std::uint64_t gradients = 0;
  bool reached = true;
};

/// Both take the timings that ran, with those of one workload next to each other.
void write_tables(cli::Sink& file, const std::vector<Timing>& timings);
void write_rows(cli::Sink& file, const std::vector<Timing>& timings);

}  // namespace longsteps::bench
