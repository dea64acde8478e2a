

#include <cmath>
#include <limits>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/stopwatch.hpp"
#include "longsteps/method/method.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/method/watch.hpp"

namespace longsteps {
namespace {

constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();

bool all_finite(std::span<const double> x) {
  return std::ranges::all_of(x, [](double entry) { return std::isfinite(entry); });
}

void check_arguments(const Plan& plan, std::optional<double> L, std::span<const double> x0,
                     const RunOptions& options) {
  if (plan.needs_L() && !L)
    fail("{} needs `L`; give it, or use adaptive, which needs none", plan.name());
  if (L && !(*L > 0 && std::isfinite(*L)))
    fail("L is {}; give a finite bound above 0 on the curvature", *L);
  if (!plan.needs_L() && options.prox.apply && !options.prox.value)
    fail("{} compares values, so `prox` must also give the value of its term", plan.name());
  if (!all_finite(x0)) fail("the starting point has an entry that is not finite");
  if (options.observe_every == 0) fail("observe_every is 0; give at least 1");
  if (!(options.noise >= 0)) fail("noise is {}; give at least 0", options.noise);
  if (options.tolerance && !(*options.tolerance >= 0))
    fail("`tolerance`: give a gradient norm of at least 0");
  if ((options.tolerance || options.goal) && plan.size() == 0)
    fail("a schedule with no steps cannot be repeated to an accuracy; give a longer one");
}

class Run {
 public:
  Run(const Plan& plan, Objective& objective, double L, std::vector<double> x0,
      const RunOptions& options)
      : plan_(plan),
        options_(options),
        L_(L),
        oracle_(&objective, options.prox, x0.size()),
        method_(plan.start(oracle_, x0, L, options)),
        open_ended_(options.tolerance || options.goal),
        tolerance_(plan.needs_L() ? options.tolerance : std::nullopt) {
    const std::size_t dimension = x0.size();
    if ((open_ended_ || options.interrupt != nullptr) && !plan.stops_anywhere()) {
      next_stop_ = plan.next_safe_stop(0);
      last_stop_ = Buffer<double>(x0);
    }
    x0 = std::vector<double>();  // Freed before the other vectors are taken.
    g_.resize(dimension);
    if (options.watch_L && plan.needs_L())
      watch_.emplace(dimension, L, options.noise, options.gradient_scale);
    if (options.observer) next_look_ = 0;
    if (options.prox && tolerance_ && !answers_at_query()) settled_.resize(dimension);
  }

  RunResult finish() && {
    const Stopwatch clock;
    result_.status = iterate();
    result_.seconds = clock.seconds() - off_clock_;
    result_.gradients = oracle_.gradients();
    keep_final_point();
    judge_final_point();
    return std::move(result_);
  }

 private:
  Status iterate() {
    const std::uint64_t budget = open_ended_ ? options_.max_steps : plan_.size();
    for (;; ++taken_) {
      if (taken_ == next_look_) observe();
      if (options_.goal && at_goal()) return Status::converged;
      if (const std::optional<Status> ending = method_->ending()) return *ending;
      if (taken_ == budget && !tolerance_)
        return open_ended_ ? Status::max_steps : Status::completed;
      if (options_.interrupt != nullptr && options_.interrupt->load(std::memory_order_relaxed))
        return Status::interrupted;

      const std::span<const double> x = method_->query();
      const std::span<const double> g = oracle_.gradient(x, g_);
      if (caught(x, g)) return Status::L_too_small;
      ends_at_query_ = tolerance_ && is_stationary(x, g, *tolerance_);
      if (ends_at_query_) return Status::converged;
      if (taken_ == budget) return Status::max_steps;
      if (!std::isfinite(advance(g))) {
        ++taken_;
        return Status::diverged;
      }
    }
  }

  [[nodiscard]] bool answers_at_query() const {
    return method_->query().data() == method_->answer().data();
  }

  /// A point that momentum has pushed on need not be feasible, so under a prox the test is of the
  /// proximal step from it.
  bool is_stationary(std::span<const double> x, std::span<const double> g, double tolerance) {
    if (settled_.empty()) return oracle_.stationarity(x, g).value_or(INFINITY) <= tolerance;
    std::ranges::copy(g, settled_.begin());
    return oracle_.gradient_mapping(x, settled_, 1 / L_) <= tolerance;
  }

  void own(std::span<const double> g) {
    if (g.data() != g_.data()) std::ranges::copy(g, g_.begin());
  }

  double advance(std::span<const double> g) {
    if (taken_ != next_stop_) return method_->advance(g);
    own(g);
    result_.steps = taken_;
    next_stop_ = plan_.next_safe_stop(taken_);
    return method_->advance_and_keep(g_, last_stop_);
  }

  void observe() {
    const Stopwatch pause;
    options_.observer(taken_, method_->answer());
    next_look_ += options_.observe_every;
    off_clock_ += pause.seconds();
  }

  bool at_goal() {
    const Stopwatch pause;
    const bool reached = options_.goal(method_->answer());
    off_clock_ += pause.seconds();
    return reached;
  }

  bool caught(std::span<const double> x, std::span<const double> g) {
    if (!watch_) return false;
    result_.curvature = watch_->look(x, g);
    return result_.curvature.has_value();
  }

  void keep_final_point() {
    const bool cut_short =
        result_.status == Status::interrupted || result_.status == Status::max_steps;
    std::span<const double> x = last_stop_;
    if (!cut_short || plan_.stops_anywhere() || taken_ == next_stop_) {
      x = method_->answer();
      if (ends_at_query_) x = settled_.empty() ? method_->query() : settled_;
      result_.steps = taken_;
    }
    g_ = Buffer<double>();  // So that the result does not raise the peak of memory.
    result_.x.assign(x.begin(), x.end());
    g_ = std::move(last_stop_);
    g_.resize(x.size());
  }

  void judge_final_point() {
    if (const std::optional<double> measured = method_->stationarity()) {
      result_.gradient_norm = *measured;
      return;
    }
    own(oracle_.gradient(result_.x, g_));
    if (result_.status == Status::completed && caught(result_.x, g_))
      result_.status = Status::L_too_small;
    const std::optional<double> known = oracle_.stationarity(result_.x, g_);
    result_.gradient_norm = known ? *known : oracle_.gradient_mapping(result_.x, g_, 1 / L_);
    if (result_.status == Status::L_too_small) return;
    if (!std::isfinite(result_.gradient_norm) || !all_finite(result_.x))
      result_.status = Status::diverged;
    if (result_.status == Status::diverged) return;
    // Nesterov's guarantee is for its answer, not for the point where it met the tolerance.
    if (ends_at_query_ && !answers_at_query()) return;
    result_.guarantees = plan_.guarantees_at(result_.steps);
  }

  Plan plan_;
  const RunOptions& options_;
  double L_;
  Oracle oracle_;
  std::unique_ptr<Method> method_;
  bool open_ended_;
  std::optional<double> tolerance_;  // None if the method tests its own points.
  bool ends_at_query_ = false;
  Buffer<double> g_;
  Buffer<double> last_stop_;  // Empty unless the run may be cut short between safe stops.
  Buffer<double> settled_;    // Empty unless `is_stationary` takes a step of its own.
  std::optional<SmoothnessWatch> watch_;
  RunResult result_;
  std::uint64_t taken_ = 0;
  std::uint64_t next_stop_ = kNever;
  std::uint64_t next_look_ = kNever;
  double off_clock_ = 0;
};

class UserObjective final : public Objective {
 public:
  explicit UserObjective(ValueAndGradient function) : function_(std::move(function)) {}

  void gradient(std::span<const double> x, std::span<double> g) override { function_(x, g); }
  double value(std::span<const double> x, std::span<double> g) override { return function_(x, g); }

 private:
  ValueAndGradient function_;
};

}  // namespace

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 8> kNames{"completed", "converged",   "max-steps",
                                                   "diverged",  "L-too-small", "interrupted",
                                                   "stalled",   "unbounded"};
  return kNames.at(static_cast<std::size_t>(status));
}

RunResult minimize(const Plan& plan, Objective& objective, std::optional<double> L,
                   std::vector<double> x0, const RunOptions& options) {
  check_arguments(plan, L, x0, options);
  return Run(options.prox ? plan.with_prox() : plan, objective, L.value_or(1), std::move(x0),
             options)
      .finish();
}

RunResult minimize(const Schedule& schedule, const Gradient& gradient, double L,
                   std::vector<double> x0, const RunOptions& options) {
  return minimize(Plan(schedule), gradient, L, std::move(x0), options);
}

RunResult minimize(const Plan& plan, const Gradient& gradient, double L, std::vector<double> x0,
                   const RunOptions& options) {
  if (!gradient) fail("the gradient function is empty");
  if (!plan.needs_L())
    fail("{} compares values; give a function that returns f with its gradient, and no L",
         plan.name());
  UserObjective objective([&](auto x, auto g) {
    gradient(x, g);
    return std::numeric_limits<double>::quiet_NaN();  // Never asked for.
  });
  return minimize(plan, objective, L, std::move(x0), options);
}

RunResult minimize(const Plan& plan, const ValueAndGradient& function, std::vector<double> x0,
                   const RunOptions& options) {
  if (!function) fail("the function is empty");
  UserObjective objective(function);
  return minimize(plan, objective, std::nullopt, std::move(x0), options);
}

}  // namespace longsteps
