#pragma once

// A fixed-step method is a table of scalars. One executor runs any table on any vectors.

#include <array>
#include <memory>
#include <string_view>

#include "longsteps/method/method.hpp"

namespace longsteps {

/// One step on a state s of one to three vectors, with the gradient g at s_0:
///   p   = prox(s_0 + sum_j from[j] (s_j - s_0) - t g / L, t / L)
///   s_i = p + sum_j keep[i][j] (s_j - p)
/// Written in differences, a row leaves a fixed point fixed in any precision.
struct StepRow {
  double t = 1;
  std::array<double, 3> from{};
  std::array<std::array<double, 3>, 3> keep{};
};

struct StateShape {
  std::string_view names = "x";  ///< A letter for each vector, as checkpoints know it.
  std::size_t answer = 0;
  bool restarts = false;  ///< Whether s_0 returns to the answer when a step goes uphill.
};

class StepTable {
 public:
  StepTable() = default;
  StepTable(const StepTable&) = delete;
  StepTable& operator=(const StepTable&) = delete;
  virtual ~StepTable() = default;

  [[nodiscard]] virtual StateShape shape() const { return {}; }
  /// The row of the next step. It stays the same until `advance`.
  virtual const StepRow& row() = 0;
  virtual void advance() = 0;
  virtual void restart() {}
  virtual void archive(Archive& state, std::uint64_t steps) = 0;

  /// Whether `begin_pass` must come before the next row.
  [[nodiscard]] virtual bool between_passes() const { return false; }
  virtual void begin_pass(double /*stationarity*/) {}
  [[nodiscard]] virtual std::uint64_t next_safe_stop(std::uint64_t n) const { return n + 1; }
};

std::unique_ptr<Method> start_executor(std::unique_ptr<StepTable> table, Oracle& oracle, Vec x0,
                                       double L);

}  // namespace longsteps
