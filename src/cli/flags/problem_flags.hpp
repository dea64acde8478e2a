#pragma once

// The flags that describe a problem, which run and bench share.

#include "cli/flags/command.hpp"
#include "io/table/prepare.hpp"
#include "longsteps/compare/problem.hpp"

namespace longsteps::cli {

inline constexpr std::string_view kDiffusion = "diffusion";
inline constexpr std::size_t kUsualCells = 1 << 20;
inline constexpr double kUsualDiffusionKappa = 1e3;

std::vector<std::string_view> function_names();
/// Whether the problem is A x = b.
bool means_system(const Arguments& arguments);

FlagGroup problem_flags();
FlagGroup data_flags();

struct LoadedProblem {
  Problem problem;
  io::Prepared columns;

  /// As the user counts them, with any that are not stored.
  [[nodiscard]] std::size_t cols() const {
    return columns.schema.nominal_cols + (columns.scaling.intercept ? 1 : 0);
  }
};

/// Reads --data, or builds a test problem.
LoadedProblem problem_from(const Arguments& arguments);

/// Reads the file that `flag` names, and says what was inferred.
io::Table table_from(const Arguments& arguments, std::string_view flag,
                     const io::Schema* like = nullptr);

}  // namespace longsteps::cli
