#pragma once

// Questions about the neighbourhood of a settled point, each answered with a few more gradients.
// Every probe is an output of the prox, or lies between x and one, so none leaves the domain.

#include <functional>

#include "longsteps/method/oracle.hpp"

namespace longsteps {

/// How far rounding may be from explaining a quantity, and still excuse it.
inline constexpr double kNearRounding = 30;

struct Rounding {
  double size = 0;    ///< The norm of a gradient's rounding error.
  double length = 0;  ///< Of the move over which it was measured.
};

class Probes {
 public:
  /// `value` gives F where the reading has none, if it can.
  explicit Probes(Oracle& oracle, std::function<std::optional<double>(Vec)> value = {})
      : oracle_(oracle), vectors_(oracle.vectors()), value_(std::move(value)) {}

  /// The rounding of the gradient, if `level` is at most `margin` times that.
  std::optional<Rounding> rounding_explains(const Reading& at, double level,
                                            double margin = kNearRounding);

  /// Whether F goes on falling beyond a move of this length: downhill, along entries whose slope
  /// the others hide, or along a narrow valley.
  bool falls_beyond(const Reading& at, double length) {
    return falls_along_entries(at, length) || falls_along_valley(at, length);
  }

  /// Whether the origin is exactly a minimiser.
  bool origin_is_stationary(double step);

  /// F, or 0 if it is not known.
  [[nodiscard]] double value_of(const Reading& at) const {
    return (at.value || !value_ ? at.value : value_(at.x)).value_or(0);
  }
  /// The least fall that is clear of the rounding of this value.
  [[nodiscard]] double visible_in(double value) const {
    return 1e4 * oracle_.epsilon() * std::abs(value);
  }

 private:
  struct Secant {
    Vec move = Vec::none;
    Vec change = Vec::none;
    double bend = 0;  ///< Their inner product, which is the curvature times the move's square.
  };

  /// What would refute a point: a fall from its value by this much, over more than this length.
  struct Sought {
    double value;
    double fall;
    double length;
  };

  bool falls_along_entries(const Reading& at, double length);
  bool falls_along_valley(const Reading& at, double length);
  std::optional<double> steep_fall(const Reading& at);
  void conjugate(std::span<const Secant> secants, Vec u, Vec change);
  [[nodiscard]] double fall_from(double value) const;
  bool confirms_fall(const Reading& at, Vec along, double length, const Sought& sought);
  std::optional<bool> search_valley(const Reading& at, const Sought& sought, double wanted,
                                    double reach);
  double go_by(const Reading& at, Vec along, double length, bool filtered);
  std::optional<Rounding> rounding_along(const Reading& at, Vec along, double level, double margin);
  bool jumps(const Reading& at, double scatter, double moved);
  void deviate(Vec out, const Reading& at, double share);
  bool gains_nothing(const Reading& at, double t, double slope);
  double go(const Reading& at, Vec along, double t);
  double measure_move(const Reading& at);
  double proved_fall(const Reading& at, double t, double moved);
  void prox(double t);

  Oracle& oracle_;
  Vectors& vectors_;
  std::function<std::optional<double>(Vec)> value_;
  Vec direction_ = vectors_.make();
  Vec point_ = vectors_.make();
  Vec move_ = vectors_.make();
  Vec change_ = vectors_.make();  // Of the gradient, over the move.
  std::array<Vec, 3> spare_{vectors_.make(), vectors_.make(), vectors_.make()};
  std::array<Secant, 10> secants_{};
};

}  // namespace longsteps
