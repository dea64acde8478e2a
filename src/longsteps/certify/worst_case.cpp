#include "longsteps/certify/worst_case.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "longsteps/certify/deadline.hpp"
#include "longsteps/certify/distinct_points.hpp"
#include "longsteps/certify/feasible.hpp"
#include "longsteps/certify/relaxation.hpp"
#include "longsteps/certify/simple_cases.hpp"
#include "longsteps/core/blas.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/checker.hpp"
#include "longsteps/proof/polynomial.hpp"
#include "longsteps/proof/stepwise_bound.hpp"

namespace longsteps {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kSolvedGap = 1e-6;
constexpr double kNegligible = 1e-12;
constexpr double kWantedGap = 2e-8;  // Where the solver stops, if rounding lets it get there.
constexpr double kDearGap = 0.8 * kSolvedGap;  // Leaves room for the rounding in the proofs.
constexpr std::size_t kRowsThatAreDear = 600;  // With more, it stops as soon as it has solved.
constexpr std::size_t kLeastRowsForThreads = 1000;

// Rounds. Each follows the central path once, and a new scaling starts them again.
constexpr int kMostScalings = 10;
constexpr int kMostRounds = 5;
constexpr int kMostCandidates = 12;   // Certificates that are checked after a round.
constexpr double kWrongScale = 100;   // A value this many times its unit calls for new scales.
constexpr double kNarrowGap = 1.001;  // Another round closes only an upper / lower below this.

// Steps along the path.
constexpr double kOperationsWorthTiming = 1e9;
constexpr int kMostSlowSteps = 4;
constexpr double kSlowFall = 0.7;  // A step that leaves this share of the gap is slow.
constexpr double kNearlyFeasible = 1e-3;
constexpr double kFeasible = 1e-6;
constexpr double kRunaway = 1e3;            // A scaled value this large shows bad scales,
constexpr double kInfeasibleRunaway = 1e8;  // or this, before the point is nearly feasible.
constexpr double kSettled = 1e-5;           // Relative differences below this no longer matter.
constexpr double kNearItsEnd = 1.5;         // dual / primal, below which it is late for new rows.
constexpr double kLastSteps = 6;  // With time for only so many, the rows stay as they are.

bool bounds_meet(double upper, double lower) {
  return upper < kNegligible || upper - lower <= kSolvedGap * lower;
}

}  // namespace

Certificate certificate_from(const Relaxation& relaxation, const Geometry& geometry) {
  const auto index = [&](std::size_t i) {
    if (i == geometry.star() || geometry.is_first_r(i)) return i == geometry.star() ? kStar : 0;
    return static_cast<int>(geometry.is_prox(i) ? i - geometry.last() : i);
  };
  Certificate certificate{{}, relaxation.solver().dual_value() * geometry.unit * (1 + 1e-14), {}};
  if (geometry.error > 0) certificate.error_multipliers.resize(geometry.last());
  const std::vector<double> weights = relaxation.weights();
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Pair& pair = relaxation.pairs()[k];
    if (pair.i == pair.j) {
      certificate.error_multipliers[pair.i] = weights[k];
    } else {
      const bool of_prox = geometry.is_prox(pair.i) || geometry.is_prox(pair.j);
      (of_prox ? certificate.prox_multipliers : certificate.multipliers)
          .push_back({index(pair.i), index(pair.j), weights[k]});
    }
  }
  return certificate;
}

namespace {

/// The scales under which the solver's current point would have entries of about 1.
Scales sizes_found(const sdp::Solver& solver, const Geometry& geometry) {
  const auto clamped = [](double ratio) {
    return std::isfinite(ratio) ? std::clamp(std::abs(ratio), 1e-3, 1e8) : 1;
  };
  Scales scales = geometry.scales;
  for (std::size_t i = 0; i < scales.gradients.size(); ++i)
    scales.gradients[i] *= std::sqrt(clamped(solver.point().gram(i, i)));
  scales.value *= clamped(std::max(solver.primal_value(), solver.dual_value()));
  return scales;
}

class Search {
 public:
  Search(const Setting& setting, const SearchOptions& options)
      : options_(options), deadline_(options), distinct_(setting), setting_(distinct_.setting()) {}

  WorstCase run() && {
    const SimpleCases simple = try_simple_cases(setting_);
    for (const TestFunction& function : simple.worst) keep(witness_from(setting_, function));
    // With no steps a contraction compares the start with itself, which needs no inequality.
    if (setting_.size() == 0 && is_contraction(setting_.criterion)) keep_if_proved({{}, 1, {}});
    if (setting_.assumes.kappa == 1) {
      // The one function of the class is the witness, so only its rounding is left to cover.
      const double above = std::nextafter(std::nextafter(result_.lower, kInfinity), kInfinity);
      for (const double factor : {result_.lower, above}) keep_if_proved({{}, factor, {}});
    } else {
      // The simple cases can be far from the worst. Then a solve stalls, but it finds the sizes.
      scales_ = simple.scales;
      double last_unit = 0;
      for (int attempt = 0; attempt < kMostScalings && !done() && !deadline_.passed(); ++attempt) {
        const bool unsure = scales_.value > kWrongScale * std::exchange(last_unit, scales_.value);
        solve(Geometry(setting_, scales_), unsure);
      }
    }
    const double upper =
        done() ? proved() : std::min(proved(), stepwise_bound(setting_).value_or(kInfinity));
    if (upper < kInfinity) result_.upper = upper;
    result_.status = bounds_meet(upper, result_.lower)
                         ? SearchStatus::solved
                         : deadline_.passed().value_or(SearchStatus::stalled);
    return std::move(result_);
  }

 private:
  [[nodiscard]] double proved() const {
    return result_.certificate ? result_.certificate->factor : kInfinity;
  }
  [[nodiscard]] bool done() const { return bounds_meet(proved(), result_.lower); }

  void keep(const std::optional<Witness>& witness) {
    if (!witness || (result_.witness && witness->ratio <= result_.lower)) return;
    result_.lower = witness->ratio;
    result_.witness = distinct_.restore(*witness);
  }

  bool keep_if_proved(Certificate candidate) {
    if (!(candidate.factor < proved())) return false;
    Certificate certificate = distinct_.restore(std::move(candidate));
    if (!check_certificate(certificate).accepted) return false;
    result_.certificate = std::move(certificate);
    return true;
  }

  /// While the scales are `unsure`, a first round adds no inequalities. That is cheap, and it is
  /// all that is needed if a simple case is the worst.
  void solve(const Geometry& geometry, bool unsure) {
    if (pairs_.empty()) pairs_ = likely_pairs(setting_, geometry);
    FeasiblePoints points(setting_, geometry);
    for (int round = unsure ? 0 : 1; round <= kMostRounds && !done() && !deadline_.passed();
         ++round) {
      const std::vector<Pair> known = pairs_;
      std::vector<Certificate> candidates = follow_path(geometry, points, round > 0);
      report("checking the proof");
      // The last iterates are the best, and the likeliest to have been spoilt by rounding.
      for (int tries = 0; tries < kMostCandidates && !candidates.empty() &&
                          !keep_if_proved(std::move(candidates.back()));
           ++tries)
        candidates.pop_back();
      if (!done()) keep(points.witness(result_.lower));
      // Another round closes a narrow gap, but a wide one calls for new scales.
      if (scales_.value > kWrongScale * geometry.unit) break;
      if (round > 0 && (pairs_ == known || proved() > kNarrowGap * result_.lower)) break;
    }
  }

  /// One interior-point solve. Returns ever better candidates for the upper bound.
  std::vector<Certificate> follow_path(const Geometry& geometry, FeasiblePoints& points,
                                       bool add_pairs) {
    Relaxation relaxation(geometry, bare_program(geometry), pairs_);
    const sdp::Solver& solver = relaxation.solver();
    std::vector<Certificate> candidates;
    double upper = proved();
    double least_gap = kInfinity;
    for (int slow_steps = 0; slow_steps <= kMostSlowSteps && !deadline_.passed();) {
      const BlasThreads threads(
          relaxation.pairs().size() < kLeastRowsForThreads ? 1 : options_.threads);
      const Stopwatch step_clock;
      // Step, and keep the bounds that the new point gives.
      const double cost = solver.step_cost();
      if (!deadline_.allows(cost * seconds_per_operation_) || !relaxation.step()) break;
      if (cost > kOperationsWorthTiming) seconds_per_operation_ = step_clock.seconds() / cost;
      const double primal = solver.primal_value() * geometry.unit;
      const double dual = solver.dual_value() * geometry.unit;
      if (solver.dual_feasible() && dual < upper) {
        upper = dual;
        candidates.push_back(certificate_from(relaxation, geometry));
      }
      if (add_pairs) points.offer(solver.point().gram, solver.point().free);
      const double lower = std::max(result_.lower, points.ratio());
      report(fmt::format("{} inequalities, between {:.8g} and {:.8g}", relaxation.pairs().size(),
                         lower, upper));

      // Stop if the bounds have met, the scales are wrong, or progress has become slow.
      const double gap = upper - lower;
      const bool dear = add_pairs && relaxation.pairs().size() > kRowsThatAreDear;
      const double wanted_gap = (dear ? kDearGap : kWantedGap) * lower;
      if (gap <= wanted_gap) break;
      if (solver.primal_value() >
          (solver.infeasibility() < kNearlyFeasible ? kRunaway : kInfeasibleRunaway))
        break;
      if (relaxation.within(kSolvedGap) && solver.dual_feasible())
        slow_steps = gap < kSlowFall * least_gap ? 0 : slow_steps + 1;
      least_gap = std::min(least_gap, gap);

      if (!add_pairs && solver.dual_feasible() && solver.infeasibility() < kFeasible &&
          primal > lower * (1 + kSettled)) {
        // No simple case is the worst. Far from its end, this path can still take in what it lacks.
        if (dual < kNearItsEnd * primal) break;
        add_pairs = true;
      }
      // Exchange rows. That delays the next upper bound. So there is none once the witness is as
      // good as the point or close enough to the dual value, or when time is about to run out.
      const bool settled = solver.complementarity() < kSettled * solver.dual_value() &&
                           (primal <= lower + wanted_gap / 3 || dual <= lower + 0.8 * wanted_gap);
      const bool last_steps =
          deadline_.seconds_left().value_or(kInfinity) < kLastSteps * step_clock.seconds();
      if (add_pairs && !settled && !last_steps) {
        relaxation.drop_idle();
        relaxation.add_violated();
      }
    }
    pairs_ = relaxation.pairs();
    scales_ = sizes_found(solver, geometry);
    return candidates;
  }

  void report(std::string_view text) const {
    if (options_.progress) options_.progress(text);
  }

  const SearchOptions& options_;
  Deadline deadline_;
  DistinctPoints distinct_;
  const Setting& setting_;
  Scales scales_;
  double seconds_per_operation_ = 4e-11;  // Until a step has been timed.

  std::vector<Pair> pairs_;
  WorstCase result_;
};

WorstCase worst_quadratic(const Setting& setting, const Deadline& deadline) {
  std::optional<SearchStatus> ended;
  const PolynomialBound bound =
      bound_polynomial(setting, [&] { return (ended = deadline.passed()).has_value(); });
  WorstCase worst{.setting = setting, .lower = bound.lower, .worst_curvature = bound.curvature};
  if (setting.size() <= kMaxCertifiedSteps) {
    const double weight = setting.q() < 1 ? (bound.curvature - setting.q()) / (1 - setting.q()) : 1;
    worst.witness = witness_from(setting, {std::clamp(weight, 0.0, 1.0), kInfinity});
  }
  worst.status = ended.value_or(worst.status);
  if (std::isinf(bound.upper)) return worst;
  worst.upper = bound.upper;
  worst.certificate = {setting, bound.upper, {}};
  if (bounds_meet(bound.upper, bound.lower)) worst.status = SearchStatus::solved;
  return worst;
}

}  // namespace

WorstCase find_worst_case(const Setting& setting, const SearchOptions& options) {
  if (setting.assumes.quadratic) return worst_quadratic(setting, Deadline(options));
  const BlasThreads one(1);
  WorstCase worst = Search(setting, options).run();
  worst.setting = setting;
  return worst;
}

}  // namespace longsteps
