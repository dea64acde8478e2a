#pragma once

#include <string>
#include <vector>

namespace longsteps::cli {

/// Maps values to 0..1, with ends and ticks on round numbers.
class Axis {
 public:
  /// For a log axis, low and high are above 0. A linear axis starts at 0 unless low is below that.
  Axis(double low, double high, bool log);

  struct Tick {
    double place;
    std::string label;  ///< SVG markup; empty for a minor tick.
  };

  [[nodiscard]] double place(double value) const;
  [[nodiscard]] std::vector<Tick> ticks() const;

 private:
  bool log_;
  double stride_;  // Between labelled ticks; in decades on a log axis.
  double first_;   // The ends, in strides.
  double last_;
};

}  // namespace longsteps::cli
