#include "longsteps/method/driver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/method/audit.hpp"
#include "longsteps/method/method.hpp"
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

template <class Work>
std::optional<Ending> unless_interrupted(const Work& work) {
  try {
    return work();
  } catch (const Interruption&) {
    return std::nullopt;
  }
}

class Run {
 public:
  Run(const Plan& plan, Vectors& vectors, double L, const RunOptions& options, const Start& start)
      : plan_(plan),
        options_(options),
        start_(start),
        L_(L),
        vectors_(vectors),
        // A run with no watch and a fixed length spares the memory, and takes that gradient again.
        oracle_(vectors, options.epsilon(), start.x0,
                watches_ || options.open_ended() || tunes_itself_),
        method_(plan.start(oracle_, start.x0, L, options)),
        g_(tunes_itself_ ? vectors.make() : vectors.copy_of(start.x0)),
        safe_stop_(next_stop_ == 0 ? vectors.copy_of(start.x0) : Vec::none) {
    prox_checks_.refuse_one_that_ignores_steps(start.x0, 1 / L);
    if (start.resume != nullptr) resume(Archive::restoring(*start.resume, vectors));
    if (start.resume == nullptr && plan.assumptions().prox) began_inside_ = begins_inside();
    if (start.calls.observe) next_look_ = taken_;
  }

  Finish finish() && {
    clock_ = Stopwatch();
    std::optional<Ending> ending = unless_interrupted([&] { return iterate(); });
    result_.seconds = clock_.seconds() - off_clock_;
    result_.gradients = oracle_.gradients();
    const Ending proposed = ending.value_or(ends(Status::interrupted));
    keep_final_point(proposed.status);
    if (ending) ending = unless_interrupted([&] { return audited(proposed); });
    if (!ending) {
      // After Ctrl-C nothing more is called, so a failure stands, and a prox stays untested.
      ending = failed(proposed.status) ? proposed : ends(Status::interrupted);
      result_.gradient_norm = NAN;
      if (failed(proposed.status) || oracle_.has_opaque_prox()) result_.guarantees.clear();
    }
    const bool resumable = options_.resumable && !failed(ending->status);
    if (resumable) save(Archive::saving_to(result_.checkpoint, vectors_));
    result_.status = ending->status;
    result_.success = ending->success;
    result_.message = std::move(ending->message);
    result_.curvature = ending->curvature;
    result_.tolerance = options_.tolerance ? options_.tolerance : ending->tolerance;
    return {std::move(result_), final_.x,
            resumable && final_.x == safe_stop_ ? method_->answer() : Vec::none,
            options_.resumable ? final_.g : Vec::none};
  }

 private:
  Ending iterate() {
    if (options_.value_goal && tunes_itself_) {
      if (meets_value_goal()) return ends(Status::converged);
      if (!plan_.needs_values()) value_offset_ = value_at(start_.x0).value_or(0);
    }
    const Status spent = options_.open_ended() ? Status::max_steps : Status::completed;
    for (;; ++taken_) {
      if (taken_ == next_look_) observe();
      if (options_.goal && at_goal()) return ends(Status::converged);
      if (auto ending = look_at_best()) return *ending;
      if (taken_ == budget_ && !reads_every_step_) return ends(spent);
      if (options_.interrupt != nullptr && options_.interrupt->load(std::memory_order_relaxed))
        return ends(Status::interrupted);
      if (options_.time_limit && out_of_time()) return ends(Status::time_limit);

      const bool reads = due_for_reading();
      if (const std::uint64_t swept = sweeps_ && !reads ? method_->sweep(unwatched_steps()) : 0) {
        taken_ += swept - 1;
        continue;
      }
      const bool evaluates = reads || due_for_watch() || !method_->takes_own_gradient();
      if (evaluates) oracle_.gradient(g_, method_->query());
      const std::optional<Reading> now = reads ? read_query() : std::nullopt;
      if (auto ending = due_for_watch() ? watch_.look(at_query(), taken_) : std::nullopt)
        return *ending;
      if (options_.value_goal && !tunes_itself_ && pass_ended() && meets_value_goal())
        return ends(Status::converged);
      if (auto ending = now ? judge(*now) : std::nullopt) return *ending;
      if (taken_ == budget_) return ends(spent);
      if (!advance(evaluates, now)) return plain_ending(Status::diverged, ++taken_);
    }
  }

  /// F is infinite outside a constraint, so a guarantee from F_0 - F* then says nothing.
  bool begins_inside() {
    const auto from_gap = [](const Guarantee& one) { return starts_from_gap(one.criterion); };
    return !start_.was_outside &&
           std::ranges::any_of(plan_.guarantees_at(plan_.size() / plan_.passes()), from_gap) &&
           audit_.is_feasible(start_.x0, L_);
  }

  [[nodiscard]] Ending ends(Status status) const { return plain_ending(status, taken_); }
  [[nodiscard]] bool at_safe_stop() const { return plan_.stops_anywhere() || taken_ == next_stop_; }
  [[nodiscard]] Reading at_query() const {
    return {.x = method_->query(), .step = 1 / L_, .g = g_};
  }
  [[nodiscard]] std::optional<double> value_at(Vec x) const {
    return start_.calls.value ? std::optional(start_.calls.value(x)) : std::nullopt;
  }
  [[nodiscard]] bool meets_value_goal() const {
    const Vec x = method_->answer();
    return (start_.calls.goal_value ? start_.calls.goal_value(x) : value_at(x).value_or(NAN)) <=
           options_.value_goal;
  }
  [[nodiscard]] bool out_of_time() const {
    const bool here = clock_.seconds() >= options_.time_limit;
    return start_.calls.anywhere ? start_.calls.anywhere(here) : here;
  }

  /// The watch costs more than a step, which shows on long vectors. There it looks at the first
  /// steps, at two in each period, and wherever the gradient has just been larger than ever.
  [[nodiscard]] bool due_for_watch() const {
    return watches_ && (!long_vectors_ || taken_ < resumed_at_ + 4 || taken_ % kWatchPeriod < 2 ||
                        gradient_peaked_);
  }

  /// How many steps can be taken before anything else is due. The first keeps its gradient.
  [[nodiscard]] std::uint64_t unwatched_steps() const {
    if (taken_ == resumed_at_ || (options_.open_ended() && plan_.stops_anywhere())) return 0;
    return std::min({budget_, next_look_, next_stop_}) - taken_;
  }

  /// On long vectors a norm is a pass of its own, which is spared while the last one was far too
  /// large.
  [[nodiscard]] bool may_be_close() const {
    if (sweeps_) return taken_ == budget_ || taken_ == resumed_at_;
    return !long_vectors_ || plan_.assumptions().prox || taken_ == budget_ ||
           std::sqrt(squares_) <= 2 * termination_.next_level();
  }

  [[nodiscard]] bool pass_ended() const {
    return pass_length_ > 0 ? taken_ % pass_length_ == 0 : at_safe_stop();
  }

  /// A run to a `goal` has its own test, so it is only judged now and then, to see if it has
  /// stalled.
  [[nodiscard]] bool due_for_verdict() const {
    if (reads_every_step_) return may_be_close() || pass_ended();
    return options_.open_ended() && taken_ >= next_reading_ && pass_ended();
  }

  [[nodiscard]] bool due_for_reading() const {
    return !tunes_itself_ && (options_.recorder || due_for_verdict());
  }

  /// A point that momentum has pushed on need not be feasible, and an opaque prox shows no
  /// subgradient at a point that it did not return. The proximal step from it is read in its place,
  /// with g_ as an estimate of the gradient there.
  std::optional<Reading> read_step_from(Vec x) {
    oracle_.step(stepped_, x, g_, 1 / L_);
    return oracle_.read(stepped_, g_, 1 / L_);
  }

  std::optional<Reading> read_query() {
    const Vec x = method_->query();
    std::optional<Reading> now = oracle_.has_prox() && x != method_->answer()
                                     ? read_step_from(x)
                                     : oracle_.read(x, g_, 1 / L_);
    record(now.value_or(Reading{.stationarity = NAN}));
    if (now) now->pass_ended = pass_ended();
    return now;
  }

  std::optional<Ending> look_at_best() {
    if (!tunes_itself_ || taken_ == resumed_at_) return std::nullopt;
    record(now_ = method_->best_point());
    // Conjugate gradients know how far f has fallen, which spares them a value at each step.
    if (options_.value_goal &&
        (plan_.needs_values() ||
         now_.value.value_or(0) + value_offset_ <=
             *options_.value_goal + 1e3 * oracle_.epsilon() * value_offset_) &&
        meets_value_goal())
      return ends(Status::converged);
    return termination_.look(taken_, now_);
  }

  std::optional<Ending> judge(const Reading& now) {
    if (!due_for_verdict()) return std::nullopt;
    next_reading_ = taken_ + 1 + taken_ / 16;
    std::optional<Ending> ending = termination_.look(taken_, now_ = now);
    if (ending && now.x != method_->answer()) final_.x = now.x;
    return ending;
  }

  /// The point of the last reading, with its true gradient.
  Reading settle() {
    if (now_.g != Vec::none && now_.x != stepped_) return now_;
    const Vec g = tunes_itself_ ? g_ : stepped_g_;
    oracle_.gradient(g, now_.x);
    return now_ = oracle_.read(now_.x, g, now_.step).value_or(Reading{now_.x});
  }

  void record(const Reading& now) {
    if (!options_.recorder || recorded_ == taken_) return;
    recorded_ = taken_;
    options_.recorder({taken_, now.stationarity, plan_.needs_values() ? now.value : std::nullopt,
                       at_safe_stop()});
  }

  /// Returns whether the gradient was finite. With no watch and no accuracy, a back end that would
  /// have to be waited for is not asked.
  bool advance(bool evaluated, const std::optional<Reading>& now) {
    const bool keep = taken_ == next_stop_;
    const bool asks =
        evaluated && !vectors_.facts().steps_measure && (watches_ || options_.open_ended());
    const double norm = !asks ? 0 : now ? now->stationarity : vectors_.norm(g_);
    // At first the safe stop holds the start already.
    Vec* const kept = keep && taken_ > resumed_at_ ? &safe_stop_ : nullptr;
    squares_ = norm * norm + method_->advance(evaluated ? g_ : Vec::none, kept);
    if (keep) {
      safe_steps_ = taken_;
      next_stop_ = method_->next_safe_stop(taken_);
    }
    gradient_peaked_ = squares_ > largest_squares_;
    largest_squares_ = std::max(largest_squares_, squares_);
    return std::isfinite(squares_);
  }

  void observe() {
    const Stopwatch pause;
    start_.calls.observe(taken_, method_->answer());
    next_look_ += options_.observe_every;
    off_clock_ += pause.seconds();
  }

  bool at_goal() {
    const Stopwatch pause;
    const bool reached = start_.calls.goal(method_->answer());
    off_clock_ += pause.seconds();
    return reached;
  }

  void keep_final_point(Status status) {
    if (!options_.open_ended() && !moved_ && !failed(status))
      moved_ = tunes_itself_ ? method_->best_point().fell
                             : vectors_.distance(method_->answer(), start_.x0) != 0;
    const bool goes_back = was_cut_short(status) && !at_safe_stop();
    result_.steps = goes_back ? safe_steps_ : taken_;
    // A guarantee is for the answer, and not for the point where momentum met the tolerance.
    if (final_.x != Vec::none) return;
    final_.x = goes_back ? safe_stop_ : method_->answer();
    if (!start_.calls.excess) result_.guarantees = plan_.guarantees_at(result_.steps);
    if (oracle_.has_prox() && !began_inside_)
      std::erase_if(result_.guarantees,
                    [](const Guarantee& one) { return starts_from_gap(one.criterion); });
  }

  /// Settles the point that is returned. The result is that point, or the proximal step from it.
  Reading read_final_point() {
    const Reading best = method_->best_point();
    if (best.g != Vec::none && std::isfinite(best.stationarity)) return final_ = best;
    const double step = tunes_itself_ ? best.step : 1 / L_;
    oracle_.gradient(g_, final_.x);
    std::optional<Reading> known = oracle_.read(final_.x, g_, step);
    if (!known) known = read_step_from(final_.x);
    const Reading read = known.value_or(Reading{});
    final_ = {final_.x, read.stationarity, step, g_, read.residual};
    return read;
  }

  Ending audited(Ending proposed) {
    const Reading from_prox = read_final_point();
    if (result_.steps == taken_) record(final_);
    if (!final_.value && std::isfinite(vectors_.norm(final_.x))) final_.value = value_at(final_.x);
    result_.gradient_norm = final_.stationarity;
    result_.value = final_.value;
    if (!failed(proposed.status) && result_.steps > 0) measure_origin(proposed.status);
    // A user's steps may come back to their start, or be zero.
    const auto& schedule = plan_.schedule();
    const bool own_steps = schedule && !schedule->in_catalogue();
    if (proposed.status == Status::completed && !moved_ && !own_steps &&
        taken_ > (plan_.needs_values() ? 1 : 0) && final_.stationarity != 0) {
      if (Ending verdict = termination_.stalled(taken_, from_prox); !verdict.success) {
        proposed = std::move(verdict);
        result_.guarantees.clear();
      }
    }
    return audit_.review(std::move(proposed),
                         {plan_, L_, result_.steps, oracle_.first(), final_, from_prox, origin_},
                         result_.guarantees);
  }

  /// Only the tests of a kappa and of steps with no guarantee need it, now or after a resume.
  void measure_origin(Status status) {
    const bool unpromised = !options_.open_ended() && !plan_.needs_values() &&
                            (result_.guarantees.empty() || was_cut_short(status));
    if (resumed_at_ > 0 || !(unpromised || plan_.assumptions().kappa)) return;
    origin_.mapping = audit_.mapping_at(oracle_.first(), L_);
    if (unpromised && final_.value && audit_.is_feasible(start_.x0, L_))
      origin_.value = value_at(start_.x0).value_or(INFINITY);
  }

  void archive(Archive& state) {
    state.number("steps", taken_);
    state.number("safe_steps", safe_steps_);
    state.number("moved", moved_);
    double inside = began_inside_ ? 1 : 0;
    state.number_if_saved("began_inside", inside);
    began_inside_ = inside > 0;
    state.number_if_saved("start_mapping", origin_.mapping);
    state.number_if_saved("start_value", origin_.value);
    if (!plan_.stops_anywhere()) {
      // A schedule with no safe stop left has one beyond every limit, which a double cannot hold.
      next_stop_ = std::min(next_stop_, std::uint64_t{1} << 62);
      state.number("next_safe_stop", next_stop_);
    }
    termination_.archive(state, taken_);
    method_->archive(state, taken_);
    if (!at_safe_stop()) state.vector("safe_stop", safe_stop_);
  }

  /// With the state goes a point and its gradient, by which a resumed run knows its function.
  void save(Archive state) {
    const std::optional<Reading> first = oracle_.first_if_known();
    if (first && resumed_at_ == 0 && !oracle_.has_prox()) origin_.mapping = vectors_.norm(first->g);
    archive(state);
    const std::optional<Reading> seen = final_.g != Vec::none ? final_ : first;
    if (seen) state.vector("seen_x", seen->x);
    if (seen) state.vector("seen_g", seen->g);
    if (!seen || seen->x != method_->answer()) state.vector("last", method_->answer());
  }

  void resume(Archive state) {
    archive(state);
    resumed_at_ = taken_;
    if (taken_ > budget_)
      fail(
          "`resume`: that run has taken {} steps, which is more than this one may; raise "
          "`max_steps`",
          taken_);
    if (!state.vector_if_saved("seen_x", stepped_)) return;
    state.vector("seen_g", stepped_g_);
    vectors_.gradient(g_, stepped_);
    const double scale =
        vectors_.norm(stepped_g_) + (tunes_itself_ ? 0 : L_ * vectors_.norm(stepped_));
    const double difference = vectors_.distance(g_, stepped_g_);
    if (!(difference <= 1000 * oracle_.epsilon() * scale) &&
        !probes_.rounding_explains({.x = stepped_, .step = 1 / L_, .g = g_}, difference))
      fail(
          "`resume`: that run had another gradient at the same point; give the same function and "
          "data, or start afresh from its x");
  }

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
  std::uint64_t next_stop_ = keeps_safe_stops(plan_, options_) ? 0 : kNever;

  Oracle oracle_;
  std::unique_ptr<Method> method_;
  Probes probes_{oracle_, [this](Vec x) { return value_at(x); }};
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
  if (plan.needs_values() && start.prox_lacks_value)
    fail("{} compares values, so `prox` must also give the value of its term", plan.name());
  Plan chosen = vectors.facts().prox == ProxKind::none ? plan : plan.with_prox();
  // A run that release 1.2 paused goes on with the steps that it began with.
  if (start.resume == nullptr || start.resume->numbers.contains("start_value"))
    chosen = chosen.fitted_to(options);
  std::optional<Metric> metric;
  if (start.preconditioner != Vec::none) metric.emplace(vectors, start.preconditioner);
  Finish end = Run(chosen, metric ? *metric : vectors, L.value_or(1), options, start).finish();
  if (metric && end.gradient != Vec::none)
    vectors.scale(end.gradient, end.gradient, start.preconditioner, true);
  return end;
}

}  // namespace longsteps
