#pragma once

#include <array>
#include <functional>

#include "longsteps/method/oracle.hpp"

namespace longsteps {

/// The vectors with which a run is judged.
enum class Slot {
  x,  ///< These three are the point under review, its gradient and its g + s. They are only read.
  g,
  residual,
  anchor_x,
  anchor_residual,
  reviewed_x,
  point,
  slope,
  move,
  direction,
  sum,
};
inline constexpr std::size_t kSlots = 11;

/// Those vectors by name.
class Space {
 public:
  /// `settle` puts the loop's best point in the first three slots, and returns its stationarity.
  Space(Oracle& oracle, std::function<double()> settler)
      : settle(std::move(settler)), oracle_(oracle), vectors_(oracle.vectors()) {
    for (Vec& slot : slots_) slot = vectors_.make();
  }

  std::function<double()> settle;
  Vec& at(Slot slot) { return slots_.at(static_cast<std::size_t>(slot)); }
  [[nodiscard]] double epsilon() const { return std::max(oracle_.epsilon(), 0x1p-52); }
  double rounding_through_prox(double t) { return oracle_.rounding_through_prox(at(Slot::x), t); }

  void combine(Slot out, double a, Slot u, double b, Slot v) {
    vectors_.combine(at(out), {{a, at(u)}, {b, at(v)}});
  }
  void keep_larger(Slot u, Slot v) { vectors_.keep_where(at(u), at(u), at(u), at(v)); }
  double norm(Slot u) { return vectors_.norm(at(u)); }
  double dot(Slot u, Slot v) { return vectors_.dot(at(u), at(v)); }
  void gradient(Slot out, Slot point) { oracle_.gradient(at(out), at(point)); }
  void prox(Slot u, double t) {
    if (oracle_.has_prox()) vectors_.prox(at(u), at(u), t, Vec::none);
  }

  void copy(Slot out, Slot u) { combine(out, 1, u, 0, u); }
  /// |u - v|. Leaves u - v in `move`.
  double distance(Slot u, Slot v) {
    combine(Slot::move, 1, u, -1, v);
    return norm(Slot::move);
  }

 private:
  Oracle& oracle_;
  Vectors& vectors_;
  std::array<Vec, kSlots> slots_{};
};

}  // namespace longsteps
