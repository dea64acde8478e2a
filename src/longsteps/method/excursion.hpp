#pragma once

#include <array>
#include <functional>

#include "longsteps/method/oracle.hpp"
#include "longsteps/method/thresholds.hpp"

namespace longsteps {

/// What a success says of its point, and the probes try to refute.
struct Claim {
  double length = 0;            ///< F does not fall beyond a move of this length.
  double noise = 0;             ///< The norm of the jumps that were found in the gradient, if any.
  double precision = 0;         ///< The relative rounding of the gradient's arithmetic.
  std::optional<double> value;  ///< F
  double scale = 0;             ///< Its size, less any huge constant.
  double negligible = 0;        ///< No one entry can lower F by more than this.
  /// Whether the stationarity fell so far from the start that most valleys would have shown.
  bool earned = false;
  std::uint64_t most_moves = 0;   ///< Of the search for a valley.
  Vec data_rounding = Vec::none;  ///< The slope that rounded data can leave in each entry.

  /// The slope that an entry may keep, relative to the most that its curvature and F allow.
  [[nodiscard]] double tolerance() const { return std::cbrt(precision * precision); }
  /// The least fall that is clear of the rounding of F, and the same if F had no huge constant.
  [[nodiscard]] double clear_fall() const {
    return kDecisive * precision * std::abs(value.value_or(0));
  }
  [[nodiscard]] double visible() const { return kDecisive * precision * scale; }
};

/// Shares of a move at which rounding is sampled. Round ones would give exact arithmetic.
constexpr std::array kOddShares{0.37, 0.71};

enum class Finding { refuted, cleared, open };

/// A move away from a settled point, and the change of the gradient over it. The probes are made
/// of these. Each ends at an output of the prox, or between x and one, so none leaves the domain.
class Excursion {
 public:
  /// `value` gives F where a reading has none, if it can.
  Excursion(Oracle& oracle, std::function<std::optional<double>(Vec)> value)
      : oracle_(oracle), vectors_(oracle.vectors()), value_(std::move(value)) {}

  /// Moves to prox_t(x - t along), and measures that.
  double go(const Reading& at, Vec along, double t);
  /// Sets `move` and `change` for the move to `point`, and returns its length.
  double measure(const Reading& at);
  /// The same, once `point` has been brought into the domain.
  double measure_in_domain(const Reading& at) {
    project(at);
    return measure(at);
  }
  /// Moves each entry at random by about this share of its size, and measures that.
  void shake(const Reading& at, double share);
  /// How far the gradient, at this share of the move, is from the straight line between its ends.
  void deviate(Vec out, const Reading& at, double share) { deviate(out, at, share, move, change); }
  /// The same for an earlier move s, with the change y.
  void deviate(Vec out, const Reading& at, double share, Vec s, Vec y);
  /// Applies any prox to `point`.
  void prox(double t);
  /// Brings `point` into the domain.
  void project(const Reading& at) {
    if (oracle_.has_prox()) oracle_.project(point, point, at.step);
  }
  /// The curvature along the move, times the move's square.
  [[nodiscard]] double bend() const { return vectors_.dot(change, move); }

  [[nodiscard]] std::optional<double> value_of(const Reading& at) const {
    return at.value ? at.value : value_(at.x);
  }

 private:
  Oracle& oracle_;
  Vectors& vectors_;
  std::function<std::optional<double>(Vec)> value_;

 public:
  const Vec point = vectors_.make();
  const Vec move = vectors_.make();
  const Vec change = vectors_.make();
  /// Room for whichever probe is at work.
  const std::array<Vec, 3> spare{vectors_.make(), vectors_.make(), vectors_.make()};
};

}  // namespace longsteps
