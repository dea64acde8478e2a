#pragma once

// One run of the loop behind `drive`. run.cpp takes its steps, run_finish.cpp settles its result,
// and run_resume.cpp saves and restores it.

#include <limits>

#include "longsteps/core/stopwatch.hpp"
#include "longsteps/method/audit.hpp"
#include "longsteps/method/driver.hpp"
#include "longsteps/method/method.hpp"
#include "longsteps/method/termination.hpp"

namespace longsteps::driver {

class Run {
 public:
  Run(const Plan& plan, Vectors& vectors, double L, const RunOptions& options, const Start& start);
  Finish finish() &&;

 private:
  static constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();

  [[nodiscard]] bool keeps_safe_stops() const;
  Ending iterate();
  [[nodiscard]] Ending ends(Status status) const;
  [[nodiscard]] bool at_safe_stop() const;
  [[nodiscard]] Reading at_query() const;
  [[nodiscard]] std::optional<double> value_at(Vec x) const;
  [[nodiscard]] bool meets_value_goal() const;
  [[nodiscard]] bool out_of_time() const;
  bool must_stop();
  std::optional<Ending> verdict();
  [[nodiscard]] bool due_for_watch() const;
  [[nodiscard]] std::uint64_t unwatched_steps() const;
  [[nodiscard]] bool may_be_close() const;
  [[nodiscard]] bool pass_ended() const;
  [[nodiscard]] bool due_for_verdict() const;
  [[nodiscard]] bool due_for_reading() const;
  std::optional<Reading> read_step_from(Vec x);
  std::optional<Reading> read_query();
  std::optional<Ending> look_at_best();
  std::optional<Ending> judge(const Reading& now);
  Reading settle();
  void record(const Reading& now);
  bool advance(bool evaluated, const std::optional<Reading>& now);
  void observe();
  bool at_goal();

  bool begins_inside();
  void keep_final_point(Status status);
  Reading read_final_point();
  Ending audited(Ending proposed);
  void measure_origin(Status status);

  void archive(Archive& state);
  void save(Archive state);
  void resume(Archive state);

  const Plan& plan_;
  const RunOptions& options_;
  const Start& start_;
  const double L_;
  Vectors& vectors_;
  const bool tunes_itself_ = !plan_.needs_L();
  const bool watches_ = options_.watch_L && !tunes_itself_;
  const bool sweeps_ = vectors_.facts().sweeps && !watches_ && !options_.goal && !options_.recorder;
  const bool long_vectors_ = vectors_.facts().size >= kernels::kLongVector;
  const bool reads_every_step_ = !tunes_itself_ && (options_.tolerance || options_.solve);
  const std::uint64_t pass_length_ = plan_.pass_length().value_or(0);  // 0 with no fixed passes.
  const std::uint64_t budget_ = options_.open_ended() ? options_.max_steps : plan_.size();
  std::uint64_t next_stop_ = keeps_safe_stops() ? 0 : kNever;

  Oracle oracle_;
  std::unique_ptr<Method> method_;
  Probes probes_{oracle_, [this](Vec x) { return value_at(x); }, [this] { return must_stop(); }};
  ProxChecks prox_checks_{oracle_, start_.preconditioner};
  Watch watch_{oracle_, probes_, options_, L_};
  Termination termination_{
      oracle_, probes_, prox_checks_, options_, [this] { return settle(); }, start_.calls.excess};
  Audit audit_{oracle_, watch_, prox_checks_};

  Vec g_;
  Vec safe_stop_;
  Vec stepped_ = vectors_.make();
  Vec stepped_g_ = vectors_.make();
  Reading now_;
  Reading final_;
  Origin origin_;
  RunResult result_;
  std::optional<Status> cut_short_;
  bool moved_ = false;
  bool began_inside_ = false;
  bool gradient_peaked_ = false;
  double squares_ = 0;  // Of the last gradient.
  double largest_squares_ = 0;
  std::uint64_t taken_ = 0;
  std::uint64_t safe_steps_ = 0;
  std::uint64_t resumed_at_ = 0;
  std::uint64_t recorded_ = kNever;
  std::uint64_t next_look_ = kNever;
  std::uint64_t next_reading_ = 0;
  Stopwatch clock_;
  double off_clock_ = 0;
  double value_offset_ = 0;
};

}  // namespace longsteps::driver
