#include "longsteps/schedule/blueprint.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

constexpr double kSmallestFactor = std::numeric_limits<double>::min();

void claim_contraction(std::vector<Guarantee>& guarantees, const Guarantee& setting) {
  if (setting.factor >= 1) return;
  const auto known = std::ranges::find(guarantees, setting.criterion, &Guarantee::criterion);
  if (known == guarantees.end()) {
    guarantees.push_back(setting);
  } else if (!known->tight && setting.factor < known->factor) {
    *known = setting;
  }
}

}  // namespace

std::vector<Guarantee> guarantees_of(Kind kind, double rate) {
  if (kind == Kind::f) return {{Criterion::gap, 1 / (2 * rate), true}};
  if (kind == Kind::g) return {{Criterion::grad, 2 / rate, true}};
  return {{Criterion::gap, 1 / (4 * rate - 2), true},
          {Criterion::grad, 2 / (2 * rate - 1), true},
          {Criterion::grad_dist, 1 / (rate * rate), true}};
}

std::vector<Guarantee> constant_step_guarantees(double h, std::uint64_t n,
                                                std::optional<double> kappa) {
  const double twice_n = 2 * static_cast<double>(n);
  const double worst = std::max(1 / (twice_n * h + 1), std::pow(1 - h, twice_n));
  std::vector<Guarantee> guarantees{{Criterion::gap, worst / 2, true},
                                    {Criterion::grad, 2 * worst, true}};
  if (kappa) {
    // Taylor, Hendrickx and Glineur (2018): the two extreme quadratics are the worst cases.
    const double factor =
        factor_power(std::max(std::abs(1 - h), std::abs(1 - h / *kappa)), twice_n);
    claim_contraction(guarantees, {Criterion::dist, factor, true});
    claim_contraction(guarantees, {Criterion::gap_ratio, factor, true});
  }
  return guarantees;
}

std::vector<Guarantee> distance_guarantees(double factor, double kappa) {
  if (kappa > 1) factor = std::max(factor, kSmallestFactor);
  // From mu/2 |x - x*|^2 <= f(x) - f* <= L/2 |x - x*|^2 and |g| <= L |x - x*|.
  std::vector<Guarantee> guarantees{{Criterion::dist, factor, true},
                                    {Criterion::gap, factor / 2},
                                    {Criterion::grad, 2 * kappa * factor},
                                    {Criterion::grad_dist, factor}};
  claim_contraction(guarantees, {Criterion::gap_ratio, kappa * factor});
  return guarantees;
}

void add_contractions(std::vector<Guarantee>& guarantees, double kappa) {
  // The Huber functions that make these tight are not strongly convex.
  for (Guarantee& guarantee : guarantees) guarantee.tight &= is_contraction(guarantee.criterion);
  if (const auto gap = factor_for(guarantees, Criterion::gap)) {
    claim_contraction(guarantees, {Criterion::dist, 2 * kappa * *gap});
  }
  if (const auto grad = factor_for(guarantees, Criterion::grad)) {
    claim_contraction(guarantees, {Criterion::gap_ratio, kappa * *grad / 2});
  }
  if (const auto grad_dist = factor_for(guarantees, Criterion::grad_dist)) {
    claim_contraction(guarantees, {Criterion::dist, kappa * kappa * *grad_dist});
  }
}

double factor_power(double factor, double passes) {
  const double power = std::pow(factor, passes);
  return factor > 0 ? std::max(power, kSmallestFactor) : power;
}

}  // namespace longsteps
