#pragma once

// The rules that propose to end a run at an accuracy, for every method and back end.
// docs/stopping.md gives each with its reasons.

#include "longsteps/method/probes.hpp"
#include "longsteps/method/prox_checks.hpp"
#include "longsteps/method/trail.hpp"

namespace longsteps {

class Termination {
 public:
  /// `settle` gives the point of the last reading with its true gradient.
  Termination(Oracle& oracle, Probes& probes, ProxChecks& prox, const RunOptions& options,
              std::function<Reading()> settle, std::function<double(Vec, Vec)> excess);

  /// A resumed run keeps the scales of its start, and takes its other measurements again.
  void archive(Archive& state, std::uint64_t steps);

  /// Applies the rules. Call it as often as a reading is free. It takes a copy, since `settle`
  /// may replace the caller's.
  std::optional<Ending> look(std::uint64_t steps, Reading now);

  /// The stationarity below which `look` has something to test.
  [[nodiscard]] double next_level() const {
    return solve_ ? trail_.next_level() : tolerance_.value_or(0);
  }

  /// The verdict on a run that can do no more, or that took every step and never left its start.
  Ending stalled(std::uint64_t steps, const Reading& at);

 private:
  void note_progress(std::uint64_t steps, const Reading& now);
  std::optional<Ending> within_tolerance();
  std::optional<Ending> solved(std::uint64_t steps, const Reading& now);
  bool clears(const Reading& at, double length, const Rounding& rounding);
  std::optional<Ending> at_origin(const Reading& now);
  std::optional<Ending> at_floor(const Reading& at, double margin);
  [[nodiscard]] bool fell_since(const Trail::Mark& mark, const Reading& at) const;
  bool earned_its_floor(const Reading& at, const Rounding& rounding);
  std::optional<Ending> after_snag(std::uint64_t steps, const Reading& now);
  std::optional<Ending> review(std::uint64_t steps, const Reading& now);
  [[nodiscard]] bool vanished(const Reading& at) const;
  bool still_changing(const Reading& at);
  [[nodiscard]] std::string floor_message(const Reading& at, const Rounding& rounding) const;
  [[nodiscard]] Ending success(double tolerance, std::string message) const;

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Probes& probes_;
  ProxChecks& prox_;
  std::function<Reading()> settle_;
  std::function<double(Vec, Vec)> excess_;
  std::optional<double> tolerance_;
  bool solve_;
  bool has_goal_;

  Trail trail_{oracle_};
  double least_step_ = HUGE_VAL;  // Since the last mark.
  std::uint64_t next_try_ = 0;    // Of `solved`, if no mark comes first.
  int times_stuck_ = 0;
  double first_size_ = 0;
  std::optional<bool> origin_is_stationary_;

  struct {
    std::uint64_t steps = 0;
    double stationarity = HUGE_VAL;
    double value = HUGE_VAL;
    bool floor_tried = false;
    double worst = 0;  ///< The largest stationarity at the end of a pass, since the last review.
    std::optional<double> reviewed_worst{};
  } progress_;
  /// The last point at which a floor was tried. Several rules may propose the same one.
  struct {
    double stationarity = -1;
    double margin = 0;
  } refused_;
  Vec idle_x_ = vectors_.make();  // Where the floor was tried.
};

}  // namespace longsteps
