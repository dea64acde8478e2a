#include "longsteps/proof/identity.hpp"

#include <fmt/format.h>

#include <cmath>
#include <tuple>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/memory.hpp"
#include "longsteps/core/random.hpp"

namespace longsteps {
namespace {

/// How many bits the smallest terms may lie below those of a smooth identity.
long span_of(const Node<Real>& steps) {
  const auto& [q, r] = steps.convexity;
  return q == 0 ? 0 : 2 * mpfr_get_exp(steps.rate.raw()) - mpfr_get_exp(q.raw());
}

/// Sums the terms at random data with x* = f* = g* = 0, which has the last place in each array.
class Evaluator final : public TermSink {
 public:
  Evaluator(const Identity& identity, std::uint64_t seed,
            const std::function<void(std::uint64_t)>& progress)
      : progress_(progress),
        last_(identity.steps->length),
        from_gap_(starts_from_gap(identity.criterion)),
        prox_(identity.prox),
        f_(last_ + (prox_ ? 3 : 2)),
        g_(f_),
        r_(f_),
        s_(f_),
        span_(span_of(*identity.steps)),
        strong_(identity.steps->convexity.q / (2 * identity.steps->convexity.r)) {
    const Node<Real>& steps = *identity.steps;
    Random random(seed);
    // Whole numbers, so that differences are exact in 64 bits.
    const auto draw = [&] {
      return static_cast<long>(random.below(std::uint64_t{1} << 52)) - (1L << 51);
    };
    for (std::size_t i = 0; i + 1 < f_.size(); ++i) {
      f_[i] = draw();
      g_[i] = draw();
      if (prox_ && (i > 0 || from_gap_)) std::tie(r_[i], s_[i]) = std::pair{draw(), draw()};
    }
    x_.reserve(f_.size());
    x_.emplace_back(static_cast<double>(draw()));
    const auto step = [&](const Real& h) {
      x_.push_back(x_.back() - h * static_cast<double>(g_[x_.size() - 1] + s_[x_.size()]));
    };
    for_each_step(steps, step);
    if (prox_) step(1);  // It is never taken, and defines the gradient mapping.
    x_.emplace_back();
  }

  void inequality(std::int64_t i, std::int64_t j, const Real& weight) override {
    const std::size_t a = place(i);
    const std::size_t b = place(j);
    // Q_ij = f_i - f_j - g_j dx - dg^2 / 2 - q (dx - dg)^2 / (2r), in place: this is the hot loop.
    mpfr_sub(term_.raw(), x_[b].raw(), x_[a].raw(), MPFR_RNDN);
    mpfr_mul_si(term_.raw(), term_.raw(), g_[b], MPFR_RNDN);
    if (span_ > 0) {
      const Real dz = x_[a] - x_[b] - static_cast<double>(g_[a] - g_[b]);
      term_ = term_ - strong_ * dz * dz;
    }
    mpfr_set_si_2exp(part_.raw(), g_[b] - g_[a], -1, MPFR_RNDN);
    mpfr_mul_si(part_.raw(), part_.raw(), g_[a] - g_[b], MPFR_RNDN);
    mpfr_add(term_.raw(), term_.raw(), part_.raw(), MPFR_RNDN);
    mpfr_set_si_2exp(part_.raw(), f_[a] - f_[b], kValueScale, MPFR_RNDN);
    mpfr_add(term_.raw(), term_.raw(), part_.raw(), MPFR_RNDN);
    add_term(weight);
  }

  void add_to_vector(std::int64_t j, const Real& coefficient) override {
    vector_ = vector_ + coefficient * (j == kStar ? x_[0] : gradient(place(j)));
  }

  void add_point(std::int64_t j, const Real& coefficient) override {
    vector_ = vector_ + coefficient * x_[place(j)];
  }

  void prox_inequality(std::int64_t i, std::int64_t j, const Real& weight) override {
    if ((i == 0 && !from_gap_) || j == 0) fault_ = "no prox returns point 0";
    const std::size_t a = place(i);
    const std::size_t b = place(j);
    mpfr_sub(term_.raw(), x_[b].raw(), x_[a].raw(), MPFR_RNDN);
    mpfr_mul_si(term_.raw(), term_.raw(), s_[b], MPFR_RNDN);
    mpfr_set_si_2exp(part_.raw(), r_[a] - r_[b], kValueScale, MPFR_RNDN);
    mpfr_add(term_.raw(), term_.raw(), part_.raw(), MPFR_RNDN);
    add_term(weight);
  }

  void add_subgradient(std::int64_t j, const Real& coefficient) override {
    mpfr_mul_si(part_.raw(), coefficient.raw(), s_[place(j)], MPFR_RNDN);
    mpfr_add(vector_.raw(), vector_.raw(), part_.raw(), MPFR_RNDN);
  }

  void spread(std::span<const Real> b, const Real& scale) override {
    std::array<Real, 3> moments;  // The sums of b, b s and b s^2.
    for (std::size_t j = 0; j < b.size(); ++j) {
      if (mpfr_sgn(b[j].raw()) < 0) fault_ = fmt::format("subgradient {} has a negative weight", j);
      const Real s = static_cast<double>(s_[place(static_cast<std::int64_t>(j))]);
      moments = {moments[0] + b[j], moments[1] + b[j] * s, moments[2] + b[j] * s * s};
    }
    term_ = moments[0] * moments[2] - moments[1] * moments[1];
    add_term(scale);
  }

  void square(const Real& weight) override {
    mpfr_sqr(term_.raw(), vector_.raw(), MPFR_RNDN);
    mpfr_set_zero(vector_.raw(), 1);
    add_term(weight);
  }

  [[nodiscard]] IdentityCheck compare(Criterion criterion, const Real& factor) const {
    const Real claimed =
        factor * measure(info(criterion).initial, 0) - measure(info(criterion).final, last_);
    const double size = size_ + std::abs(static_cast<double>(claimed));
    // Rounding leaves 2^-30 of the tolerance, and a wrong term is lost only if it is below that.
    Real residual = (claimed - sum_) / std::max(size, std::numeric_limits<double>::min());
    mpfr_mul_2si(residual.raw(), residual.raw(), 200 + span_, MPFR_RNDN);
    IdentityCheck check{{false, fault_}, terms_};
    if (fault_.empty() && !(std::abs(static_cast<double>(residual)) <= 1 && std::isfinite(size)))
      check.verdict.reason = "the two sides of the identity differ";
    check.verdict.accepted = check.verdict.reason.empty();
    return check;
  }

 private:
  static constexpr int kValueScale = 51;  // Makes values as large as products of gradients.

  [[nodiscard]] Real gradient(std::size_t i) const { return static_cast<double>(g_[i]); }

  [[nodiscard]] Real measure(Measure which, std::size_t i) const {
    const Real mapping = gradient(i) + static_cast<double>(s_[i + 1]);
    return pick<Real>(which, std::ldexp(static_cast<double>(f_[i] + r_[i]), kValueScale),
                      mapping * mapping, x_[i] * x_[i]);
  }

  std::size_t place(std::int64_t index) {
    const std::size_t star = x_.size() - 1;
    if (index < kStar || index >= static_cast<std::int64_t>(star))
      fault_ = fmt::format("there is no point {}", index);
    return std::min(static_cast<std::size_t>(index), star);
  }

  void add_term(const Real& weight) {
    if (mpfr_sgn(weight.raw()) < 0) fault_ = fmt::format("term {} has a negative weight", terms_);
    mpfr_mul(term_.raw(), term_.raw(), weight.raw(), MPFR_RNDN);
    mpfr_add(sum_.raw(), sum_.raw(), term_.raw(), MPFR_RNDN);
    size_ += std::abs(static_cast<double>(term_));
    if (++terms_ % 4096 == 0 && progress_) progress_(terms_);
  }

  const std::function<void(std::uint64_t)>& progress_;
  std::size_t last_;
  bool from_gap_;
  bool prox_;
  std::vector<long> f_;
  std::vector<long> g_;
  std::vector<long> r_;  // With no prox, these two are zero.
  std::vector<long> s_;
  long span_;
  Real strong_;
  std::vector<Real> x_;
  Real vector_;
  Real term_;
  Real part_;
  Real sum_;
  double size_ = 0;
  std::uint64_t terms_ = 0;
  std::string fault_;
};

}  // namespace

long identity_bits(const Node<Real>& steps) { return kIdentityBits + 2 * span_of(steps); }

IdentityCheck check_identity(const Identity& identity, std::uint64_t seed,
                             const std::function<void(std::uint64_t)>& progress) {
  const long bits = identity_bits(*identity.steps);
  require_memory((identity.prox ? 6 : 1) * (90 + static_cast<double>(bits) / 8) *
                     static_cast<double>(identity.steps->length),
                 "checking this proof", "use a shorter schedule");
  const Precision precision(bits);
  Evaluator evaluator(identity, seed, progress);
  identity.terms(evaluator);
  return evaluator.compare(identity.criterion, identity.factor);
}

}  // namespace longsteps
