#include "longsteps/proof/verify.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/tracing.hpp"
#include "longsteps/proof/checker.hpp"
#include "longsteps/proof/join_proof.hpp"
#include "longsteps/proof/polynomial.hpp"
#include "longsteps/proof/precise_steps.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {
namespace {

/// How many passes of the method that it names give a setting's coefficients, if any number does.
std::optional<std::uint64_t> passes_of_named_method(const Setting& setting) {
  const CatalogueRow* row = find_row(catalogue(), setting.method);
  if (row == nullptr || row->is_schedule() || row->has(kNonlinear) ||
      objection(*row, setting.assumes))
    return std::nullopt;
  // Processors with and without fused multiply-add round differently.
  const auto same_row = [](const std::vector<double>& a, const std::vector<double>& b) {
    double size = 0;
    for (const double entry : b) size = std::max(size, std::abs(entry));
    return std::ranges::equal(a, b,
                              [&](double x, double y) { return std::abs(x - y) <= 1e-12 * size; });
  };
  const std::size_t n = setting.size();
  for (std::size_t passes = 1; passes <= std::max<std::size_t>(n, 1); ++passes) {
    if (n % passes != 0) continue;
    const Coefficients own =
        coefficients_of(Plan(*row, n / passes, passes, setting.assumes), setting.assumes.prox);
    if (std::ranges::equal(setting.coefficients, own.points, same_row) &&
        std::ranges::equal(setting.prox_coefficients, own.prox_points, same_row))
      return passes;
  }
  return std::nullopt;
}

constexpr long kMostBits = 1 << 16;

long bits_to_verify(const Schedule& schedule) {
  if (!schedule.in_catalogue() || schedule.definition().pass.tree->convexity.q == 0)
    return kIdentityBits;
  const Precision rough(64);
  const long bits = identity_bits(*precise_steps(schedule, false));
  if (bits > kMostBits) {
    fail(
        "the terms of this proof need more than the limit of {} bits; give fewer steps, since its "
        "factor is far below the range of a double anyway",
        kMostBits);
  }
  return bits;
}

Verdict check_on_quadratics(const Certificate& certificate) {
  if (std::string fault = fault_in(certificate.setting); !fault.empty())
    return {false, std::move(fault)};
  const PolynomialBound bound = bound_polynomial(certificate.setting);
  if (bound.upper <= certificate.factor) return {true, {}};
  return {false, fmt::format(
                     "its factor is below the bound {}, and a quadratic of curvature {} attains {}",
                     bound.upper, bound.curvature, bound.lower)};
}

/// The formula is for the exact steps. Rounding them moves each root by an ulp, where roots are 1 /
/// N^2 apart.
Verification verify_on_quadratics(const Schedule& schedule, const Guarantee& claim) {
  if (schedule.size() > kMaxQuadraticSteps)
    fail("verify checks at most {} steps for quadratics, not {}; give fewer", kMaxQuadraticSteps,
         schedule.size());
  const Setting setting{claim.criterion, schedule.assumptions(), schedule.steps()};
  const PolynomialBound bound = bound_polynomial(setting);
  const auto n = static_cast<double>(schedule.size());
  const double allowed = 1e-9 + 1e-15 * n * n / (setting.q() < 1 ? 1 - setting.q() : 1);
  const bool holds = bound.upper <= claim.factor * (1 + allowed) ||
                     bound.upper <= std::numeric_limits<double>::min();
  const bool attained = !claim.tight || !(bound.lower < claim.factor * (1 - allowed));
  return {.accepted = holds && attained,
          .reason = holds && attained ? ""
                                      : fmt::format("the worst case is between {} and {}",
                                                    bound.lower, bound.upper),
          .method = schedule.name(),
          .n = schedule.size(),
          .passes = schedule.passes(),
          .guarantee = claim,
          .terms = schedule.size() + 1,
          .rounding_allowed = allowed};
}

}  // namespace

Verification verify(const Schedule& schedule, const VerifyOptions& options) {
  const std::vector<Guarantee> guarantees = schedule.guarantees();
  const bool promised = !guarantees.empty() && guarantees[0].criterion == schedule.criterion();
  if (promised && guarantees[0].assumes.quadratic)
    return verify_on_quadratics(schedule, guarantees[0]);
  const long bits = bits_to_verify(schedule);
  const Precision precision(bits);
  std::optional<Identity> identity;
  if (promised && schedule.in_catalogue())
    identity = join_identity(precise_steps(schedule, false), schedule.criterion(),
                             schedule.assumptions().prox);
  if (!identity) {
    fail("{} steps of {} have no {} {}; certify proves the worst case of up to {} steps",
         schedule.size(), schedule.name(), name_of(schedule.criterion()),
         promised ? "certificate built from joins" : "guarantee to verify", kMaxCertifiedSteps);
  }
  IdentityCheck check = check_identity(*identity, options.seed, [&](std::uint64_t terms) {
    if (options.progress) options.progress(fmt::format("{} terms checked", terms));
  });
  // A long chain of joins in double precision drifts by far less than this.
  const double proved =
      std::max(static_cast<double>(identity->factor), std::numeric_limits<double>::min());
  // The empty schedule is of every kind, so its proof may be for a better factor than is claimed.
  const double excess = proved / guarantees[0].factor - 1;
  if (!((schedule.size() == 0 ? excess : std::abs(excess)) < 1e-9))
    check.verdict = {false, "the proof is for another factor than the catalogue's"};
  return {.accepted = check.verdict.accepted,
          .reason = check.verdict.reason,
          .method = schedule.name(),
          .n = schedule.size(),
          .passes = schedule.passes(),
          .guarantee = guarantees[0],
          .terms = check.terms,
          .probabilistic = true,
          .bits = bits};
}

Verification verify(const Certificate& certificate) {
  const Setting& setting = certificate.setting;
  const Verdict verdict =
      setting.assumes.quadratic ? check_on_quadratics(certificate) : check_certificate(certificate);
  Verification result{.accepted = verdict.accepted,
                      .reason = verdict.reason,
                      .method = std::string(kCustomName),
                      .n = setting.size(),
                      .guarantee = certificate.guarantee(),
                      .terms = certificate.multipliers.size() +
                               certificate.prox_multipliers.size() +
                               certificate.error_multipliers.size()};
  if (!result.accepted || setting.method.empty()) return result;
  if (const auto passes = passes_of_named_method(setting)) {
    result.method = setting.method;
    result.passes = *passes;
  } else {
    result.accepted = false;
    result.reason = "its coefficients are not those of the method that it names";
  }
  return result;
}

Schedule proved_schedule(const Certificate& certificate, const Assumptions& known,
                         std::uint64_t passes) {
  if (!certificate.setting.coefficients.empty())
    fail("this certificate is for a momentum method, which is not a list of steps");
  if (const Verification check = verify(certificate); !check.accepted) {
    throw Rejected(
        message("`steps`: the certificate is rejected, because {}; make it again with certify",
                check.reason));
  }
  return custom_schedule(kCustomName, certificate.setting.steps, {certificate.guarantee()}, known,
                         passes);
}

}  // namespace longsteps
