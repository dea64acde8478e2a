#include "longsteps/schedule/blueprint.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "longsteps/core/criteria.hpp"

namespace longsteps {
namespace {

constexpr double kSmallestFactor = std::numeric_limits<double>::min();

/// |1 - x|^power. Forming 1 - x would lose the digits of a small x, and the power magnifies that.
double power_of_one_minus(long double x, double power) {
  if (x == 1) return power == 0 ? 1 : 0;
  const long double logarithm = x < 1 ? std::log1p(-x) : std::log(x - 1);
  return std::max(static_cast<double>(std::exp(power * logarithm)), kSmallestFactor);
}

void claim_contraction(std::vector<Guarantee>& guarantees, Guarantee claim) {
  if (claim.factor >= 1) return;
  claim.tight = claim.tight && claim.factor != kSmallestFactor;  // That one has been rounded up.
  const auto known = std::ranges::find(guarantees, claim.criterion, &Guarantee::criterion);
  if (known == guarantees.end()) {
    guarantees.push_back(claim);
  } else if (!known->tight && claim.factor < known->factor) {
    *known = claim;
  }
}

}  // namespace

std::vector<Guarantee> guarantees_of(Kind kind, double rate, const Assumptions& asked) {
  if (kind == Kind::f) return {{Criterion::gap, 1 / (2 * rate), true}};
  if (kind == Kind::g) return {{Criterion::grad, 2 / rate, true}};
  // x^2 / 2, which has every kappa, attains the others. These two need a Huber function.
  const bool huber = (!asked.kappa && !asked.quadratic) || rate == 1;
  return {{Criterion::gap, 1 / (4 * rate - 2), huber},
          {Criterion::grad, 2 / (2 * rate - 1), huber},
          {Criterion::grad_dist, 1 / (rate * rate), true}};
}

std::vector<Guarantee> strong_guarantees_of(Kind kind, double rate, const Assumptions& asked) {
  const double kappa = asked.kappa.value_or(1);
  const auto tight = [&](Criterion criterion, double factor) {
    return Guarantee{
        criterion, std::max(factor, kSmallestFactor), factor > kSmallestFactor, {kappa}};
  };
  const auto convexity = Convexity<double>::of(kappa);
  const double y = convexity.Y(rate);
  switch (kind) {
    case Kind::f: return {tight(Criterion::gap, 0.5 / rate)};
    case Kind::g: return {tight(Criterion::grad, 2 / rate)};
    case Kind::dist:
      return distance_guarantees(std::max(1 / (rate * rate), kSmallestFactor), kappa);
    case Kind::ratio: return {tight(Criterion::gap_ratio, 1 / (rate * rate))};
    default: break;
  }
  Guarantee gap =
      tight(Criterion::gap, 1 / (4 * rate - 2 + 2 * convexity.q * (rate - 1) * (rate - 1)));
  gap.tight = gap.tight && !asked.quadratic;  // It needs a Huber function.
  return {tight(Criterion::grad_dist, 1 / (rate * rate)), gap, tight(Criterion::dist, 1 / (y * y))};
}

/// A bound from the gap is unchanged, and one from the distance grows by 1 + 1 / (first_rate - 1).
/// docs/theory-prox.md has the proofs.
std::vector<Guarantee> proximal_guarantees(Kind kind, double rate, double first_rate,
                                           std::optional<double> kappa, const Assumptions& asked) {
  const double loss = first_rate / (first_rate - 1);
  const auto claim = [&](Criterion criterion, double factor, bool tight) {
    return Guarantee{criterion,
                     std::max(factor, kSmallestFactor),
                     tight && kappa == asked.kappa && factor > kSmallestFactor,
                     {kappa, true}};
  };
  if (kind == Kind::f) return {claim(Criterion::gap, loss / 2 / rate, rate == first_rate)};
  // x^2 / 2, which has every kappa, attains this one.
  if (kind == Kind::g)
    return {{Criterion::grad,
             std::max(2 / rate, kSmallestFactor),
             2 / rate > kSmallestFactor,
             {kappa, true}}};
  if (kind == Kind::ratio) return {claim(Criterion::gap_ratio, 1 / (rate * rate), true)};
  if (kind != Kind::s) return {};
  const Guarantee mapping = claim(Criterion::grad_dist, loss / (rate * rate), false);
  if (kappa) return {mapping};
  return {claim(Criterion::gap, loss / (4 * rate - 2), false), mapping};
}

std::vector<Guarantee> constant_step_guarantees(double h, std::uint64_t n,
                                                const Assumptions& asked) {
  const std::optional<double> kappa = asked.kappa;
  const double twice_n = 2 * static_cast<double>(n);
  const double on_square = power_of_one_minus(h, twice_n);
  const double worst = std::max(1 / (twice_n * h + 1), on_square);
  // Unless x^2 / 2 attains it, only a Huber function does, and that is not strongly convex.
  const bool tight = (!kappa && !asked.quadratic) || on_square >= worst * (1 - 1e-12);
  std::vector<Guarantee> guarantees{{Criterion::gap, worst / 2, tight},
                                    {Criterion::grad, 2 * worst, tight}};
  // Teboulle and Vaisbourd (2023), here and below.
  if (h <= 1)
    guarantees.push_back({Criterion::grad_dist, std::pow(twice_n / 2 * h + 1, -2),
                          (!kappa && !asked.quadratic) || n == 0});
  // A linear function on a half-line attains it.
  if (asked.prox && h <= 1 && n > 0)
    guarantees = {{Criterion::gap, 1 / (2 * twice_n * h), !kappa, {.prox = true}}};
  if (kappa) {
    // Taylor, Hendrickx and Glineur (2018): the two extreme quadratics are the worst cases.
    const double factor =
        std::max(on_square, power_of_one_minus(h / static_cast<long double>(*kappa), twice_n));
    // A prox expands nothing.
    claim_contraction(guarantees, {Criterion::dist, factor, true, {kappa, asked.prox}});
    claim_contraction(guarantees, {Criterion::gap_ratio, factor, true, {kappa}});
  }
  return guarantees;
}

std::vector<double> silver_strong_factors(double kappa, std::uint64_t n) {
  std::vector<double> factors;
  double z = 1 / kappa;
  double e = (kappa - 1) / kappa;
  for (std::uint64_t size = 1; size <= n; size *= 2) {
    factors.push_back(e * e / ((1 + z) * (1 + z)));
    const double root = std::sqrt(1 + e * e);
    const double s = e + root;
    z *= s;
    // e is 1 - z. Its own recursion doubles its error at each level, so that serves only once the
    // difference cancels.
    e = z < 0.5 ? 1 - z : e * e * s / (1 + root);
  }
  return factors;
}

std::vector<Guarantee> distance_guarantees(double factor, double kappa) {
  if (kappa > 1) factor = std::max(factor, kSmallestFactor);
  // From mu/2 |x - x*|^2 <= f(x) - f* <= L/2 |x - x*|^2 and |g| <= L |x - x*|.
  std::vector<Guarantee> guarantees{
      {Criterion::dist, factor, factor != kSmallestFactor, {kappa}},
      {Criterion::gap, factor > 0 ? std::max(factor / 2, kSmallestFactor) : 0, false, {kappa}},
      {Criterion::grad, 2 * kappa * factor, false, {kappa}},
      {Criterion::grad_dist, factor, false, {kappa}}};
  claim_contraction(guarantees, {Criterion::gap_ratio, kappa * factor, false, {kappa}});
  return guarantees;
}

void add_contractions(std::vector<Guarantee>& guarantees, double kappa) {
  for (const Guarantee& from : std::vector(guarantees)) {
    const auto claim = [&](Criterion criterion, double scale) {
      // Rounded up, since `from` may have been proved to its last bit.
      Guarantee implied{criterion, scale * from.factor * (1 + 0x1p-51), false, from.assumes,
                        from.evidence};
      implied.assumes.kappa = kappa;
      claim_contraction(guarantees, implied);
    };
    if (from.criterion == Criterion::gap) claim(Criterion::dist, 2 * kappa);
    // With a prox, a small gradient mapping does not bound the gap at the same point.
    if (from.criterion == Criterion::grad && !from.assumes.prox)
      claim(Criterion::gap_ratio, kappa / 2);
    if (from.criterion == Criterion::grad_dist) claim(Criterion::dist, kappa * kappa);
  }
}

double factor_power(double factor, double passes) {
  // Past this many passes, only a factor near 1 leaves anything.
  constexpr double kMagnifying = 1024;
  const double power = std::pow(passes > kMagnifying ? factor * (1 + 0x1p-51) : factor, passes);
  return factor > 0 ? std::max(power, kSmallestFactor) : power;
}

}  // namespace longsteps
