#include "longsteps/method/run.hpp"

#include <algorithm>
#include <cmath>

namespace longsteps::driver {
namespace {

constexpr std::uint64_t kWatchPeriod = 32;

}  // namespace

/// Whether the run may be cut short between safe stops.
bool Run::keeps_safe_stops() const {
  return !plan_.stops_anywhere() &&
         (options_.open_ended() || options_.interrupt != nullptr || options_.time_limit ||
          options_.resumable || options_.resume != nullptr || options_.recorder);
}

Run::Run(const Plan& plan, Vectors& vectors, double L, const RunOptions& options,
         const Start& start)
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

Ending Run::iterate() {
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
    if (must_stop()) return ends(cut_short_.value_or(spent));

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

Ending Run::ends(Status status) const { return plain_ending(status, taken_); }

bool Run::at_safe_stop() const { return plan_.stops_anywhere() || taken_ == next_stop_; }

Reading Run::at_query() const { return {.x = method_->query(), .step = 1 / L_, .g = g_}; }

std::optional<double> Run::value_at(Vec x) const {
  return start_.calls.value ? std::optional(start_.calls.value(x)) : std::nullopt;
}

bool Run::meets_value_goal() const {
  const Vec x = method_->answer();
  return (start_.calls.goal_value ? start_.calls.goal_value(x) : value_at(x).value_or(NAN)) <=
         options_.value_goal;
}

bool Run::out_of_time() const {
  const bool here = clock_.seconds() >= options_.time_limit;
  return start_.calls.anywhere ? start_.calls.anywhere(here) : here;
}

bool Run::must_stop() {
  if (options_.interrupt != nullptr && options_.interrupt->load(std::memory_order_relaxed))
    cut_short_ = Status::interrupted;
  else if (options_.time_limit && out_of_time())
    cut_short_ = Status::time_limit;
  return cut_short_.has_value();
}

/// A verdict is void if its probes were cut short.
std::optional<Ending> Run::verdict() {
  std::optional<Ending> ending = termination_.look(taken_, now_);
  return cut_short_ ? std::nullopt : ending;
}

/// The watch costs more than a step, which shows on long vectors. There it looks at the first
/// steps, at two in each period, and wherever the gradient has just been larger than ever.
bool Run::due_for_watch() const {
  return watches_ && (!long_vectors_ || taken_ < resumed_at_ + 4 || taken_ % kWatchPeriod < 2 ||
                      gradient_peaked_);
}

/// How many steps can be taken before anything else is due. The first keeps its gradient.
std::uint64_t Run::unwatched_steps() const {
  if (taken_ == resumed_at_ || (options_.open_ended() && plan_.stops_anywhere())) return 0;
  return std::min({budget_, next_look_, next_stop_}) - taken_;
}

/// On long vectors a norm is a pass of its own, which is spared while the last one was far too
/// large.
bool Run::may_be_close() const {
  if (sweeps_) return taken_ == budget_ || taken_ == resumed_at_;
  return !long_vectors_ || plan_.assumptions().prox || taken_ == budget_ ||
         std::sqrt(squares_) <= 2 * termination_.next_level();
}

bool Run::pass_ended() const {
  return pass_length_ > 0 ? taken_ % pass_length_ == 0 : at_safe_stop();
}

/// A run to a `goal` has its own test, so it is only judged now and then, to see if it has
/// stalled.
bool Run::due_for_verdict() const {
  if (reads_every_step_) return may_be_close() || pass_ended();
  return options_.open_ended() && taken_ >= next_reading_ && pass_ended();
}

bool Run::due_for_reading() const {
  return !tunes_itself_ && (options_.recorder || due_for_verdict());
}

/// A point that momentum has pushed on need not be feasible, and an opaque prox shows no
/// subgradient at a point that it did not return. The proximal step from it is read in its place,
/// with g_ as an estimate of the gradient there.
std::optional<Reading> Run::read_step_from(Vec x) {
  oracle_.step(stepped_, x, g_, 1 / L_);
  return oracle_.read(stepped_, g_, 1 / L_);
}

std::optional<Reading> Run::read_query() {
  const Vec x = method_->query();
  std::optional<Reading> now = oracle_.has_prox() && x != method_->answer()
                                   ? read_step_from(x)
                                   : oracle_.read(x, g_, 1 / L_);
  record(now.value_or(Reading{.stationarity = NAN}));
  if (now) now->pass_ended = pass_ended();
  return now;
}

std::optional<Ending> Run::look_at_best() {
  if (!tunes_itself_ || taken_ == resumed_at_) return std::nullopt;
  record(now_ = method_->best_point());
  // Conjugate gradients know how far f has fallen, which spares them a value at each step.
  if (options_.value_goal &&
      (plan_.needs_values() ||
       now_.value.value_or(0) + value_offset_ <=
           *options_.value_goal + 1e3 * oracle_.epsilon() * value_offset_) &&
      meets_value_goal())
    return ends(Status::converged);
  return verdict();
}

std::optional<Ending> Run::judge(const Reading& now) {
  if (!due_for_verdict()) return std::nullopt;
  next_reading_ = taken_ + 1 + taken_ / 16;
  now_ = now;
  std::optional<Ending> ending = verdict();
  if (ending && now.x != method_->answer()) final_.x = now.x;
  return ending;
}

/// The point of the last reading, with its true gradient.
Reading Run::settle() {
  if (now_.g != Vec::none && now_.x != stepped_) return now_;
  const Vec g = tunes_itself_ ? g_ : stepped_g_;
  oracle_.gradient(g, now_.x);
  return now_ = oracle_.read(now_.x, g, now_.step).value_or(Reading{now_.x});
}

void Run::record(const Reading& now) {
  if (!options_.recorder || recorded_ == taken_) return;
  recorded_ = taken_;
  options_.recorder(
      {taken_, now.stationarity, plan_.needs_values() ? now.value : std::nullopt, at_safe_stop()});
}

/// Returns whether the gradient was finite. With no watch and no accuracy, a back end that would
/// have to be waited for is not asked.
bool Run::advance(bool evaluated, const std::optional<Reading>& now) {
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

void Run::observe() {
  const Stopwatch pause;
  start_.calls.observe(taken_, method_->answer());
  next_look_ += options_.observe_every;
  off_clock_ += pause.seconds();
}

bool Run::at_goal() {
  const Stopwatch pause;
  const bool reached = start_.calls.goal(method_->answer());
  off_clock_ += pause.seconds();
  return reached;
}

}  // namespace longsteps::driver
