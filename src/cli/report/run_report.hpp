#pragma once

#include <string>
#include <vector>

#include "cli/report/format.hpp"
#include "longsteps/compare/compare.hpp"

namespace longsteps::cli {

struct RunReport {
  const Comparison& comparison;
  std::size_t cols;                ///< As the user counts them, with any that are not stored.
  std::vector<TestScore> tests{};  ///< One for each outcome, or none.
};

void write_run(Sink& file, Format format, const RunReport& report);

/// Prints the comparison's warnings, and why each run that ended early did.
void explain(const Comparison& comparison);

/// Such as "logistic, 270 x 13, l2 = 0.001".
std::string describe(const RunReport& report);

void write_trace_header(Sink& file);
void write_trace_row(Sink& file, std::string_view method, std::uint64_t i, const Score& score);

}  // namespace longsteps::cli
