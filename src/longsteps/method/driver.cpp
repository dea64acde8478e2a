#include "longsteps/method/driver.hpp"

#include <cmath>
#include <limits>

#include "longsteps/core/stopwatch.hpp"
#include "longsteps/method/termination.hpp"
#include "longsteps/vectors/metric.hpp"

namespace longsteps {
namespace {

constexpr std::uint64_t kWatchPeriod = 32;
constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();

/// Whether the run may be cut short between safe stops.
bool keeps_safe_stops(const Plan& plan, const RunOptions& options) {
  return !plan.stops_anywhere() &&
         (options.open_ended() || options.interrupt != nullptr || options.time_limit ||
          options.resumable || options.resume != nullptr || options.recorder);
}

class Run {
 public:
  Run(const Plan& plan, Vectors& vectors, double L, const RunOptions& options, const Start& start)
      : plan_(plan),
        options_(options),
        calls_(start.calls),
        L_(L),
        vectors_(vectors),
        oracle_(vectors, std::max(options.noise * options.noise, 0x1p-52)),
        method_(plan.start(oracle_, start.x0, L, options)),
        termination_(oracle_, probes_, options, [this] { return settle(); }),
        tunes_itself_(!plan.needs_L()),
        watches_(options.watch_L && plan.needs_L()),
        long_vectors_(vectors.facts().size >= kernels::kLongVector),
        reads_every_step_(!tunes_itself_ && (options.tolerance || options.solve)),
        pass_length_(plan.pass_length().value_or(0)),
        budget_(options.open_ended() ? options.max_steps : plan.size()),
        next_stop_(keeps_safe_stops(plan, options) ? 0 : kNever),
        x0_(start.x0),
        g_(tunes_itself_ ? vectors.make() : vectors.copy_of(x0_)),
        safe_stop_(next_stop_ == 0 ? vectors.copy_of(x0_) : Vec::none) {
    if (watches_) {
      for (const Vec zero : {watched_x_, watched_g_}) vectors.combine(zero, {{0, x0_}});
    }
    if (start.resume != nullptr) archive(Archive::restoring(*start.resume, vectors));
    if (taken_ > budget_)
      fail(
          "`resume`: that run has taken {} steps, which is more than this one may; raise "
          "`max_steps`",
          taken_);
    resumed_at_ = taken_;
    if (has_users_steps()) first_.value = value_at(x0_);
    if (calls_.observe) next_look_ = taken_;
  }

  Finish finish() && {
    clock_ = Stopwatch();
    std::optional<Ending> ending = unless_interrupted([&] { return iterate(); });
    result_.seconds = clock_.seconds() - off_clock_;
    result_.gradients = oracle_.gradients();
    keep_final_point(ending ? ending->status : Status::interrupted);
    const Ending so_far = ending.value_or(ends(Status::interrupted));
    if (ending)
      ending =
          unless_interrupted([&] { return judge_final_point(so_far.status).value_or(so_far); });
    if (!ending) {
      // A failure that was already found stands, and with it no guarantee.
      ending = failed(so_far.status) ? so_far : ends(Status::interrupted);
      result_.gradient_norm = NAN;
      if (!failed(so_far.status) && !ends_beside_answer_ && !oracle_.has_opaque_prox())
        result_.guarantees = plan_.guarantees_at(result_.steps);
    }
    result_.status = ending->status;
    result_.success = ending->success;
    result_.message = std::move(ending->message);
    result_.curvature = ending->curvature;
    result_.tolerance = options_.tolerance ? options_.tolerance : ending->tolerance;
    const bool cut_back = options_.resumable && final_ == safe_stop_;
    return {std::move(result_), final_, cut_back ? method_->answer() : Vec::none,
            options_.resumable ? final_gradient_ : Vec::none};
  }

 private:
  template <class Work>
  static std::optional<Ending> unless_interrupted(const Work& work) {
    try {
      return work();
    } catch (const Interruption&) {
      return std::nullopt;
    }
  }

  Ending iterate() {
    const Status spent = options_.open_ended() ? Status::max_steps : Status::completed;
    for (;; ++taken_) {
      if (taken_ == next_look_) observe();
      if (options_.goal && at_goal()) return ends(Status::converged);
      if (auto ending = look_at_best()) return *ending;
      if (taken_ == budget_ && !reads_every_step_) return ends(spent);
      if (options_.interrupt != nullptr && options_.interrupt->load(std::memory_order_relaxed))
        return ends(Status::interrupted);
      if (options_.time_limit && anywhere(clock_.seconds() >= *options_.time_limit))
        return ends(Status::time_limit);

      evaluated_ = due_for_reading() || due_for_watch() || !method_->takes_own_gradient();
      if (evaluated_) oracle_.gradient(g_, method_->query());
      const std::optional<Reading> now = due_for_reading() ? read_query() : std::nullopt;
      if (auto ending = due_for_watch() ? watch(method_->query()) : std::nullopt) return *ending;
      if (auto ending = now ? termination_.look(taken_, *now) : std::nullopt) {
        ends_beside_answer_ = method_->query() != method_->answer();
        return *ending;
      }
      if (taken_ == budget_) return ends(spent);
      if (!advance()) return Termination::plain(Status::diverged, ++taken_);
    }
  }

  [[nodiscard]] bool anywhere(bool here) const {
    return calls_.anywhere ? calls_.anywhere(here) : here;
  }
  [[nodiscard]] std::optional<double> value_at(Vec x) const {
    return calls_.value ? std::optional(calls_.value(x)) : std::nullopt;
  }
  [[nodiscard]] Ending ends(Status status) const { return Termination::plain(status, taken_); }
  [[nodiscard]] bool at_safe_stop() const { return plan_.stops_anywhere() || taken_ == next_stop_; }

  [[nodiscard]] bool has_users_steps() const {
    const std::optional<Schedule>& schedule = plan_.schedule();
    return schedule && !schedule->in_catalogue();
  }

  void archive(Archive state) {
    state.number("steps", taken_);
    state.number("safe_steps", result_.steps);
    state.number("moved", moved_);
    if (!plan_.stops_anywhere()) {
      // A schedule with no safe stop left has one beyond every limit, which a double cannot hold.
      next_stop_ = std::min(next_stop_, std::uint64_t{1} << 62);
      state.number("next_safe_stop", next_stop_);
    }
    termination_.archive(state, taken_);
    method_->archive(state, taken_);
    if (!at_safe_stop()) state.vector("safe_stop", safe_stop_);
  }

  /// The watch costs more than a step, which shows on long vectors. There it looks at the first
  /// steps, at two in each period, and wherever the gradient has just been larger than ever.
  [[nodiscard]] bool due_for_watch() const {
    return watches_ && (!long_vectors_ || taken_ < resumed_at_ + 4 || taken_ % kWatchPeriod < 2 ||
                        gradient_peaked_);
  }

  /// Compares x and the gradient g_ there with the last pair that it saw.
  std::optional<Ending> watch(Vec x) {
    const kernels::SecantSums sums = vectors_.measure_secant(x, g_, watched_x_, watched_g_);
    vectors_.copy(watched_x_, x);
    vectors_.copy(watched_g_, g_);
    const std::optional<double> curvature = termination_.suspect_L(sums, L_);
    if (!curvature) return std::nullopt;
    probes_.x = x;
    probes_.g = g_;
    return termination_.refute_L(*curvature, L_);
  }

  /// A point that momentum has pushed on need not be feasible, so the proximal step from it is
  /// judged. Returns an estimate of the stationarity there.
  std::optional<double> step_into_domain(Vec x) {
    oracle_.step(stepped_, x, g_, 1 / L_);
    return oracle_.stationarity(stepped_, g_);
  }

  [[nodiscard]] bool judges_a_step() const {
    return oracle_.has_prox() && !tunes_itself_ && !has_answer_at_query_;
  }

  double show(Vec x, Vec g, Vec residual, double stationarity) {
    probes_.x = x;
    probes_.g = g;
    probes_.residual = residual != Vec::none ? residual : oracle_.residual(g);
    return stationarity;
  }

  double settle() {
    const BestPoint best = method_->best_point();
    if (best.g != Vec::none)
      return show(method_->answer(), best.g, best.residual, best.reading.stationarity);
    const Vec x = judges_a_step() ? stepped_ : method_->query();
    const Vec g = judges_a_step() ? stepped_g_ : g_;
    if (tunes_itself_ || judges_a_step()) oracle_.gradient(g, x);
    return show(x, g, Vec::none, oracle_.stationarity(x, g).value_or(INFINITY));
  }

  void record(const Reading& now) {
    if (!options_.recorder || recorded_ == taken_) return;
    recorded_ = taken_;
    options_.recorder({taken_, now.stationarity, plan_.needs_values() ? now.value : std::nullopt,
                       at_safe_stop()});
  }

  std::optional<Ending> look_at_best() {
    if (!tunes_itself_ || taken_ == resumed_at_) return std::nullopt;
    const Reading now = method_->best_point().reading;
    record(now);
    return termination_.look(taken_, now);
  }

  /// On long vectors a norm is a pass of its own, which is spared while the last one was far too
  /// large.
  [[nodiscard]] bool may_be_close() const {
    return !long_vectors_ || plan_.assumptions().prox || taken_ == budget_ ||
           std::sqrt(squares_) <= 2 * termination_.next_level();
  }

  [[nodiscard]] bool pass_ended() const {
    return pass_length_ > 0 ? taken_ % pass_length_ == 0 : at_safe_stop();
  }
  [[nodiscard]] bool first_of_users_steps() const {
    return taken_ == resumed_at_ && has_users_steps();
  }

  /// A run to a `goal` has its own test, so it is only judged now and then, to see if it has
  /// stalled.
  [[nodiscard]] bool due_for_verdict() const {
    if (reads_every_step_) return may_be_close() || pass_ended();
    return options_.goal && taken_ >= next_reading_ && pass_ended();
  }

  [[nodiscard]] bool due_for_reading() const {
    return !tunes_itself_ && (options_.recorder || first_of_users_steps() || due_for_verdict());
  }

  /// Returns the reading to judge, if that is due.
  std::optional<Reading> read_query() {
    has_answer_at_query_ = method_->query() == method_->answer();
    const std::optional<double> known = judges_a_step()
                                            ? step_into_domain(method_->query())
                                            : oracle_.stationarity(method_->query(), g_);
    read_norm_ = known;
    record({known.value_or(NAN)});
    if (first_of_users_steps()) first_.stationarity = known.value_or(vectors_.norm(g_));
    if (!due_for_verdict()) return std::nullopt;
    next_reading_ = taken_ + 1 + taken_ / 16;
    return known ? std::optional(Reading{*known, 1 / L_, pass_ended()}) : std::nullopt;
  }

  /// Returns whether the gradient was finite. With no watch and no accuracy, a back end that would
  /// have to be waited for is not asked.
  bool advance() {
    const bool keep = taken_ == next_stop_;
    const std::optional<double> read = std::exchange(read_norm_, std::nullopt);
    const bool asks =
        evaluated_ && !vectors_.facts().steps_measure && (watches_ || options_.open_ended());
    const double norm = !asks ? 0 : read ? *read : vectors_.norm(g_);
    squares_ = norm * norm + method_->advance(evaluated_ ? g_ : Vec::none,
                                              keep && taken_ > resumed_at_
                                                  ? &safe_stop_
                                                  : nullptr);  // At first it holds the start.
    if (keep) {
      result_.steps = taken_;
      next_stop_ = method_->next_safe_stop(taken_);
    }
    gradient_peaked_ = squares_ > largest_squares_;
    largest_squares_ = std::max(largest_squares_, squares_);
    return std::isfinite(squares_);
  }

  void observe() {
    const Stopwatch pause;
    calls_.observe(taken_, method_->answer());
    next_look_ += options_.observe_every;
    off_clock_ += pause.seconds();
  }

  bool at_goal() {
    const Stopwatch pause;
    const bool reached = calls_.goal(method_->answer());
    off_clock_ += pause.seconds();
    return reached;
  }

  void keep_final_point(Status status) {
    const bool cut_short = status == Status::interrupted || status == Status::max_steps ||
                           status == Status::time_limit;
    if (!options_.open_ended() && !moved_ && !failed(status))
      moved_ = tunes_itself_ ? method_->best_point().fell
                             : vectors_.distance(method_->answer(), x0_) != 0;
    if (options_.resumable && !failed(status))
      archive(Archive::saving_to(result_.checkpoint, vectors_));
    final_ = ends_beside_answer_ ? probes_.x : method_->answer();
    if (cut_short && !at_safe_stop()) {
      final_ = safe_stop_;
    } else {
      result_.steps = taken_;
    }
  }

  /// Where no subgradient is known, the proximal step from the point is read in its place.
  Reading read_final_point() {
    const BestPoint best = method_->best_point();
    if (best.g != Vec::none && std::isfinite(best.reading.stationarity)) {
      final_gradient_ = best.g;
      return best.reading;
    }
    oracle_.gradient(g_, final_);
    final_gradient_ = g_;
    const std::optional<double> known = oracle_.stationarity(final_, g_);
    const double stationarity = known ? *known : step_into_domain(final_).value_or(INFINITY);
    if (oracle_.has_opaque_prox()) show(known ? final_ : stepped_, g_, Vec::none, stationarity);
    return {stationarity, 1 / L_};
  }

  /// Measures the point that is returned, which may overrule the loop's verdict.
  std::optional<Ending> judge_final_point(Status status) {
    Reading last = read_final_point();
    if (result_.steps == taken_) record(last);
    const bool finite = std::isfinite(vectors_.norm(final_));
    if (!last.value && finite) last.value = value_at(final_);
    result_.gradient_norm = last.stationarity;
    result_.value = last.value;
    if (failed(status)) return std::nullopt;
    // Only a start can lie outside the domain of r.
    const bool bad_value =
        last.value && !std::isfinite(*last.value) && (result_.steps > 0 || std::isnan(*last.value));
    if (bad_value || !std::isfinite(last.stationarity) || !finite) return ends(Status::diverged);
    if (status == Status::completed) {
      if (auto overruled = judge_completed_run(last)) return overruled;
    }
    // Nesterov's guarantee is for its answer, not for the point where it met the tolerance.
    if (!ends_beside_answer_) result_.guarantees = plan_.guarantees_at(result_.steps);
    const bool prox_was_tested = status == Status::converged && !options_.goal;
    if (!tunes_itself_ && !prox_was_tested && result_.steps > 0 &&
        !termination_.prox_is_exact(last.step)) {
      result_.guarantees.clear();
      result_.warnings.emplace_back(
          "the prox is not exact, so no guarantee holds, and the gradient norm proves nothing");
    }
    return std::nullopt;
  }

  std::optional<Ending> judge_completed_run(const Reading& last) {
    if (auto refuted = watches_ ? watch(final_) : std::nullopt) return refuted;
    // A user's steps may also come back to their start, or be zero.
    if (has_users_steps()) {
      if (auto warning = Termination::rose(first_, last))
        result_.warnings.push_back(std::move(*warning));
    } else if (!moved_ && taken_ > (tunes_itself_ ? 1 : 0)) {
      has_answer_at_query_ = true;
      if (Ending verdict = termination_.unmoved(taken_, last.step); !verdict.success)
        return verdict;
    }
    return std::nullopt;
  }

  Plan plan_;
  const RunOptions& options_;
  const Callbacks& calls_;
  double L_;
  Vectors& vectors_;
  Oracle oracle_;
  std::unique_ptr<Method> method_;
  Probes probes_{oracle_};
  Termination termination_;
  bool tunes_itself_;
  bool watches_;
  bool long_vectors_;
  bool reads_every_step_;
  std::uint64_t pass_length_;  // 0 if it has no fixed passes.
  std::uint64_t budget_;
  std::uint64_t next_stop_;
  Vec x0_;
  Vec g_;
  Vec safe_stop_;
  Vec stepped_ = vectors_.make();
  Vec stepped_g_ = vectors_.make();
  Vec watched_x_ = vectors_.make();
  Vec watched_g_ = vectors_.make();
  Vec final_ = Vec::none;
  Vec final_gradient_ = Vec::none;
  bool evaluated_ = false;
  bool has_answer_at_query_ = true;
  std::optional<double> read_norm_;
  bool ends_beside_answer_ = false;
  bool moved_ = false;
  bool gradient_peaked_ = false;
  double squares_ = 0;  // Of the last gradient.
  double largest_squares_ = 0;
  Reading first_;
  RunResult result_;
  std::uint64_t taken_ = 0;
  std::uint64_t resumed_at_ = 0;
  std::uint64_t recorded_ = kNever;
  std::uint64_t next_look_ = kNever;
  std::uint64_t next_reading_ = 0;
  Stopwatch clock_;
  double off_clock_ = 0;
};

void check_run(const Plan& plan, std::optional<double> L, const RunOptions& options) {
  if (plan.needs_L() && !L)
    fail("{} needs `L`; give it, or use adaptive, which needs none", plan.name());
  if (L && !(*L > 0 && std::isfinite(*L)))
    fail("L is {}; give a finite bound above 0 on the curvature", *L);
  if (options.observe_every == 0) fail("observe_every is 0; give at least 1");
  if (!(options.noise >= 0)) fail("noise is {}; give at least 0", options.noise);
  if (options.tolerance && !(*options.tolerance >= 0))
    fail("`tolerance`: give a gradient norm of at least 0");
  if (options.time_limit && !(*options.time_limit > 0))
    fail("`time_limit`: give a number of seconds above 0");
  if (options.open_ended() && plan.size() == 0)
    fail("a schedule with no steps cannot be repeated to an accuracy; give a longer one");
}

}  // namespace

Finish drive(const Plan& plan, Vectors& vectors, std::optional<double> L, const RunOptions& options,
             const Start& start) {
  check_run(plan, L, options);
  const Plan chosen = vectors.facts().prox == ProxKind::none ? plan : plan.with_prox();
  if (start.preconditioner == Vec::none)
    return Run(chosen, vectors, L.value_or(1), options, start).finish();
  Metric metric(vectors, start.preconditioner);
  Finish end = Run(chosen, metric, L.value_or(1), options, start).finish();
  if (end.gradient != Vec::none)
    vectors.scale(end.gradient, end.gradient, start.preconditioner, true);
  return end;
}

}  // namespace longsteps
