#pragma once

#include <optional>
#include <string>
#include <vector>

#include "longsteps/method/minimize.hpp"
#include "longsteps/compare/score.hpp"
#include "cli/process/file.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

struct MethodReport {
  std::string method;
  RunResult result;
  Score score;
  std::vector<Sides> guarantees{};
  std::optional<TestScore> test{};
};

struct RunReport {
  const Problem& problem;
  std::size_t cols;  ///< As the user counts them, with any that are not stored.
  std::vector<MethodReport> methods{};
};

void write_run(File& file, Format format, const RunReport& report);

/// Such as "logistic, 270 x 13, l2 = 0.001".
std::string describe(const RunReport& report);

void write_trace_header(File& file);
void write_trace_row(File& file, std::string_view method, std::uint64_t i, const Score& score);

void write_weights_header(File& file);
void write_weight(File& file, std::string_view feature, double weight);

}  // namespace longsteps::cli
