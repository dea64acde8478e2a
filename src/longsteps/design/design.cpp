#include "longsteps/design/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "longsteps/certify/worst_case.hpp"
#include "longsteps/core/blas.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/design/improve.hpp"
#include "longsteps/design/starts.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {
namespace {

constexpr Effort kValueOnly{0, 1e-2};
constexpr Effort kRough{12, 1e-3};
constexpr Effort kClose{25, 3e-5};
constexpr Effort kFine{60, 1e-7};

void check(const DesignRequest& request) {
  check_assumptions(request.criterion, request.assumes);
  if (request.n > kMaxDesignedSteps) {
    fail("design takes at most {} steps, not {}; design a shorter schedule, or take a built-in one",
         kMaxDesignedSteps, request.n);
  }
  if (!(request.max_step > 0)) fail("`max_step`: give a step above 0");
  if (request.start && request.start->size() != request.n) {
    fail(
        "`start` has {} steps but the length asked for is {}; leave out `n`, or give steps of that "
        "length",
        request.start->size(), request.n);
  }
}

class Designer {
 public:
  explicit Designer(const DesignRequest& request)
      : request_(request),
        options_(request.search),
        deadline_(options_, [this] { report_search(); }),
        random_(request.seed) {}

  Design run() && {
    add_known_starts();
    // With kappa = 1 or no steps, the catalogue's constant step is already the best.
    if (request_.n > 0 && request_.assumes.kappa != 1) search();
    design_.status = deadline_.passed().value_or(SearchStatus::solved);
    report("proving the best schedule");
    rank();
    for (const Trial& trial : trials_) {
      if (auto certificate = find_worst_case(trial.setting).certificate) {
        design_.certificate = std::move(*certificate);
        return std::move(design_);
      }
    }
    fail("no schedule could be proved for this case; try fewer steps or a larger `kappa`");
  }

 private:
  void add(Steps steps) {
    for (double& step : steps) step = std::min(step, request_.max_step);
    if (seen_.insert(steps).second)
      trials_.push_back({{request_.criterion, request_.assumes, std::move(steps)}});
  }

  /// Their values are known before any deadline can pass, so the result is never worse.
  void add_known_starts() {
    if (request_.start) {
      add(*request_.start);
      trials_.back().value = find_worst_case(trials_.back().setting).upper.value_or(INFINITY);
    }
    for (const Schedule& schedule : catalogue_schedules(request_)) {
      const Steps steps = schedule.steps();
      const std::size_t place = trials_.size();
      if (request_.known_starts) add(steps);
      const std::optional<double> factor = factor_for(schedule.guarantees(), request_.criterion);
      if (!factor ||
          std::ranges::any_of(steps, [&](double step) { return step > request_.max_step; }))
        continue;
      if (trials_.size() > place) trials_.back().value = *factor;
      if (!design_.built_in || *factor < design_.built_in->factor * (1 - 1e-14))
        design_.built_in = {schedule.name(), *factor};
    }
    rank();
    if (trials_.empty()) add(random_steps(request_, random_));
    best_ = trials_[0].value;
  }

  /// The number of starts depends on the length alone, never on the clock.
  void search() {
    const std::size_t width = std::clamp<std::size_t>(2400 / (request_.n * request_.n), 4, 24);
    if (request_.known_starts) {
      for (Steps& steps : periodic_steps(request_)) add(std::move(steps));
    }
    // Steps lowered to a cap have no value yet, and time may allow only a few searches.
    refine(0, trials_.size(), kValueOnly);
    rank();
    refine(0, 2, kRough);
    for (std::size_t i = 0; i < width; ++i) {
      if (request_.known_starts) add(random_tree(request_, random_));
      if (i % 2 == 0 || !request_.known_starts) add(random_steps(request_, random_));
    }
    refine(2, trials_.size(), kRough);
    for (int generation = 0; generation < 3; ++generation) {
      rank();
      const std::size_t parents = trials_.size();
      for (std::size_t i = 0; i < width / 2; ++i)
        add(rearranged(trials_[i % std::min<std::size_t>(parents, 3)].setting.steps, random_));
      refine(parents, trials_.size(), kRough);
    }
    rank();
    refine(0, width / 2, kClose);
    rank();
    refine(0, 2, kFine);
  }

  void refine(std::size_t first, std::size_t last, const Effort& effort) {
    last = std::min(last, trials_.size());
#pragma omp parallel for num_threads(affordable_blas_threads(options_.threads)) schedule(dynamic)
    for (std::size_t i = first; i < last; ++i) {
      Trial& trial = trials_[i];
      trial.radius = std::max(trial.radius, 0.01);
      // The trust region is a share of each step, so it cannot move one that is not positive.
      const bool movable = std::ranges::min(trial.setting.steps) > 0;
      if (movable && !deadline_.passed()) improve(trial, request_.max_step, effort, deadline_);
#pragma omp critical
      {
        best_ = std::min(best_, trial.value);
        ++searches_;
      }
    }
  }

  /// Puts the best first, and drops those that have reached the same minimum as a better one.
  void rank() {
    std::ranges::stable_sort(trials_, {}, &Trial::value);
    std::vector<Trial> kept;
    for (Trial& trial : trials_) {
      const auto same = [&](const Trial& better) {
        return std::ranges::equal(trial.setting.steps, better.setting.steps,
                                  [](double a, double b) { return std::abs(a - b) < 0.03 * b; });
      };
      if (std::ranges::none_of(kept, same)) kept.push_back(std::move(trial));
    }
    trials_ = std::move(kept);
  }

  void report_search() const {
    if (!options_.progress) return;
#pragma omp critical
    report(fmt::format("local search {}, best factor {:.8g}", searches_ + 1, best_));
  }

  void report(std::string_view text) const {
    if (options_.progress) options_.progress(text);
  }

  const DesignRequest& request_;
  const SearchOptions& options_;
  Deadline deadline_;
  Random random_;
  std::vector<Trial> trials_;
  std::set<Steps> seen_;
  Design design_;
  double best_ = INFINITY;
  int searches_ = 0;
};

}  // namespace

Schedule Design::schedule() const {
  return custom_schedule("designed", certificate.setting.steps, {certificate.guarantee()},
                         certificate.setting.assumes);
}

Design design(const DesignRequest& request) {
  check(request);
  const BlasThreads one(1);
  return Designer(request).run();
}

}  // namespace longsteps
