#pragma once

#include <string>
#include <vector>

namespace longsteps::cli {

/// Maps the range of the data, with a small margin, to 0..1.
class Axis {
 public:
  /// For a log axis, low and high are above 0.
  Axis(double low, double high, bool log);

  struct Tick {
    double value;
    std::string label;  ///< Empty for a minor tick.
  };

  [[nodiscard]] double place(double value) const;
  /// On round numbers, and with `whole`, on no fractions.
  [[nodiscard]] std::vector<Tick> ticks(bool whole) const;

 private:
  [[nodiscard]] std::vector<Tick> decade_ticks() const;

  bool log_;
  double low_;  // On a log axis, the ends are exponents.
  double high_;
};

}  // namespace longsteps::cli
