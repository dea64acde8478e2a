#pragma once

#include <vector>

#include "longsteps/method/archive.hpp"
#include "longsteps/method/oracle.hpp"

namespace longsteps {

/// The way that a run has come, marked each time that its stationarity has fallen tenfold.
class Trail {
 public:
  struct Mark {
    double stationarity;
    double size;  ///< |x|
    double travelled;
    std::uint64_t steps;
    double value;  ///< Not finite where the method has none.
  };

  explicit Trail(Oracle& oracle) : oracle_(oracle) {}

  /// So that no later step allocates.
  void reserve();
  /// A resumed run keeps the scales of its start, and makes its own marks.
  void archive(Archive& state);
  void mark(const Reading& now, std::uint64_t steps, double value);

  /// The first is the start.
  [[nodiscard]] const std::vector<Mark>& marks() const { return marks_; }
  /// The stationarity below which the next mark is due.
  [[nodiscard]] double next_level() const { return next_level_; }
  [[nodiscard]] double first_stationarity() const { return first_stationarity_; }
  [[nodiscard]] double largest_size() const { return largest_size_; }
  /// The length of the way through the marks to x. There must be one.
  [[nodiscard]] double travelled_to(Vec x) const {
    return travelled_ + vectors_.distance(x, marked_x_);
  }

 private:
  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  std::vector<Mark> marks_;
  Vec marked_x_ = vectors_.make();
  double next_level_ = HUGE_VAL;
  double first_stationarity_ = 0;
  double travelled_ = 0;
  double largest_size_ = 0;
};

}  // namespace longsteps
