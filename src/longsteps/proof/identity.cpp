#include "longsteps/proof/identity.hpp"

#include <fmt/core.h>

#include <cmath>
#include <tuple>

#include "longsteps/core/criteria.hpp"
#include "longsteps/core/memory.hpp"
#include "longsteps/core/random.hpp"

namespace longsteps {
namespace {

/// Rounding leaves under 2^-230, and a wrong term is lost only if it is this far below the sum.
constexpr double kTolerance = 0x1p-200;

/// Sums the terms at random data with x* = f* = g* = 0, which has the last place in each array.
class Evaluator final : public TermSink {
 public:
  Evaluator(const Identity& identity, std::uint64_t seed,
            const std::function<void(std::uint64_t)>& progress)
      : progress_(progress), f_(identity.steps->length + 2), g_(f_), r_(f_), s_(f_) {
    const Node<Real>& steps = *identity.steps;
    Random random(seed);
    // Whole numbers, so that differences are exact in 64 bits.
    const auto draw = [&] {
      return static_cast<long>(random.below(std::uint64_t{1} << 52)) - (1L << 51);
    };
    for (std::size_t i = 0; i <= steps.length; ++i) {
      f_[i] = draw();
      g_[i] = draw();
      if (identity.prox && i > 0) std::tie(r_[i], s_[i]) = std::pair{draw(), draw()};
    }
    x_.reserve(f_.size());
    x_.emplace_back(static_cast<double>(draw()));
    for_each_step(steps, [&](const Real& h) {
      x_.push_back(x_.back() - h * static_cast<double>(g_[x_.size() - 1] + s_[x_.size()]));
    });
    x_.emplace_back();
  }

  void inequality(std::int64_t i, std::int64_t j, const Real& weight) override {
    const std::size_t a = place(i);
    const std::size_t b = place(j);
    // Q_ij = f_i - f_j - g_j (x_i - x_j) - (g_i - g_j)^2 / 2, in place: this is the hot loop.
    mpfr_sub(term_.raw(), x_[b].raw(), x_[a].raw(), MPFR_RNDN);
    mpfr_mul_si(term_.raw(), term_.raw(), g_[b], MPFR_RNDN);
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

  void prox_inequality(std::int64_t i, std::int64_t j, const Real& weight) override {
    if (i == 0 || j == 0) fault_ = "no prox returns point 0";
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
    const Real claimed = factor * measure(info(criterion).initial, 0) -
                         measure(info(criterion).final, x_.size() - 2);
    const double size = size_ + std::abs(static_cast<double>(claimed));
    IdentityCheck check{
        {false, fault_}, terms_, std::abs(static_cast<double>(claimed - sum_)) / size};
    if (fault_.empty() && !(check.residual <= kTolerance)) {
      check.verdict.reason =
          fmt::format("the identity fails by {:.1e} of its size", check.residual);
    }
    check.verdict.accepted = check.verdict.reason.empty();
    return check;
  }

 private:
  static constexpr int kValueScale = 51;  // Makes values as large as products of gradients.

  [[nodiscard]] Real gradient(std::size_t i) const { return static_cast<double>(g_[i]); }

  [[nodiscard]] Real measure(Measure which, std::size_t i) const {
    return pick<Real>(which, std::ldexp(static_cast<double>(f_[i] + r_[i]), kValueScale),
                      gradient(i) * gradient(i), x_[i] * x_[i]);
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
    if (++terms_ % 65536 == 0 && progress_) progress_(terms_);
  }

  const std::function<void(std::uint64_t)>& progress_;
  std::vector<long> f_;
  std::vector<long> g_;
  std::vector<long> r_;  // With no prox, these two are zero.
  std::vector<long> s_;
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

IdentityCheck check_identity(const Identity& identity, std::uint64_t seed,
                             const std::function<void(std::uint64_t)>& progress) {
  require_memory((identity.prox ? 360 : 120) * static_cast<double>(identity.steps->length),
                 "checking this proof", "use a shorter schedule");
  const Precision precision(kIdentityBits);
  Evaluator evaluator(identity, seed, progress);
  identity.terms(evaluator);
  return evaluator.compare(identity.criterion, identity.factor);
}

}  // namespace longsteps
