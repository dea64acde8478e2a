#pragma once

// When a run has ended, and how well: one policy for every method and every loop. It sees only
// numbers. docs/stopping.md gives each rule with its reasons.

#include <array>
#include <cmath>

#include "longsteps/method/method.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/method/probes.hpp"

namespace longsteps {

struct Ending {
  Status status = Status::completed;
  bool success = false;
  std::string message{};
  std::optional<double> curvature{};
  std::optional<double> tolerance{};  ///< The gradient norm that was found to be enough.
};

class Termination {
 public:
  /// `settle` shows the probes the loop's best point, and returns its stationarity.
  Termination(Oracle& oracle, Probes& probes, const RunOptions& options,
              std::function<double()> settle);

  /// A resumed run keeps the scales of its start, and takes its other measurements again.
  void archive(Archive& state, std::uint64_t steps);

  /// Applies the rules for an accuracy. Call it as often as a reading is free.
  std::optional<Ending> look(std::uint64_t steps, const Reading& now);

  /// The stationarity below which `look` has something to test.
  [[nodiscard]] double next_level() const {
    return solve_ ? windows_.closes_at : tolerance_.value_or(0);
  }

  /// The curvature between two iterates, if it exceeds L by more than the rounding so far explains.
  std::optional<double> suspect_L(const kernels::SecantSums& sums, double L);
  /// After a suspicion, with the slots x and g set: whether it survives a measurement of the noise.
  std::optional<Ending> refute_L(double curvature, double L);

  /// For a run that took every step and never left its start.
  Ending unmoved(std::uint64_t steps, double step);
  /// Whether guarantees and the stationarity mean anything at the settled point.
  bool prox_is_exact(double step);

  /// For the statuses that need no measurement.
  [[nodiscard]] static Ending plain(Status status, std::uint64_t steps);
  /// A warning if steps with no guarantee made things much worse. Values may be missing.
  [[nodiscard]] static std::optional<std::string> rose(const Reading& first, const Reading& last);

 private:
  void note_progress(std::uint64_t steps, const Reading& now);
  std::optional<Ending> within_tolerance(const Reading& now);
  std::optional<Ending> solved(const Reading& now);
  void close_window(double stationarity, const Reading& now);
  std::optional<Ending> review(std::uint64_t steps, const Reading& now);
  std::optional<Ending> at_floor(double stationarity, double step, double margin);
  bool still_changing(double stationarity);
  Ending stalled(std::uint64_t steps, double stationarity, double step);

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Probes& probes_;
  std::function<double()> settle_;
  Vec anchor_x_ = vectors_.make();
  Vec anchor_residual_ = vectors_.make();
  Vec reviewed_x_ = vectors_.make();
  std::optional<double> tolerance_;
  bool solve_;
  bool has_goal_;
  double noise_;
  double first_size_ = 0;

  /// A window lasts until the stationarity has fallen tenfold.
  struct {
    double closes_at = HUGE_VAL;
    int closed = 0;
    double first_stationarity = 0;
    double travelled = 0;
    double largest_size = 0;
    std::array<double, 2> flatness{HUGE_VAL, HUGE_VAL};  ///< |dx| / |d(g + s)| in the last two.
    std::optional<double> value{};
    int level = 0;  ///< How many in a row left F unchanged.
    std::optional<bool> origin_is_stationary{};
  } windows_;

  struct {
    std::uint64_t steps = 0;
    double stationarity = HUGE_VAL;
    double value = HUGE_VAL;
    bool floor_tried = false;
    double worst = 0;  ///< The largest stationarity at the end of a pass, since the last review.
    std::optional<double> reviewed_worst{};
  } progress_;

  struct {
    std::optional<double> gradient_scale{};
    bool measures_noise = true;
    std::optional<double> last_size{};
    double excess = 0;
    double noise = 0;
  } watch_;
};

}  // namespace longsteps
