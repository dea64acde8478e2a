#include "longsteps/method/momentum.hpp"

#include <cmath>

#include "longsteps/core/memory.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {
namespace {

/// The last step of OGM uses a weight of 8.
template <class T>
T next_t(T t, double weight = 4) {
  return (1 + std::sqrt(1 + weight * t * t)) / 2;
}

/// In long double, since t gains about 1/2 a step and millions of roundings would add up.
double nesterov_t(std::uint64_t i) {
  long double t = 1;
  for (; i > 0; --i) t = next_t(t);
  return static_cast<double>(t);
}

double last_ogm_t(std::uint64_t n) { return n == 0 ? 1 : next_t(nesterov_t(n - 1), 8); }

/// y_{i+1} = x_i - g_i / L, and x_{i+1} pushes on from there.
class Momentum : public Method {
 public:
  Momentum(std::span<const double> x0, double L) : x_(x0), y_(x0), step_(1 / L) {}
  [[nodiscard]] std::span<const double> query() const final { return x_; }

 protected:
  kernels::MomentumSums push(std::span<const double> g, double along_y, double along_x) {
    return kernels::descend_with_momentum(x_, y_, g, step_, along_y, along_x);
  }

  Buffer<double> x_;
  Buffer<double> y_;

 private:
  double step_;
};

template <bool kRestart>
class Nesterov final : public Momentum {
 public:
  Nesterov(std::span<const double> x0, double L, std::uint64_t /*n*/) : Momentum(x0, L) {}
  [[nodiscard]] std::span<const double> answer() const override { return y_; }

  double advance(std::span<const double> g) override {
    const double t = std::exchange(t_, next_t(t_));
    const kernels::MomentumSums sums = push(g, (t - 1) / t_, 0);
    if (kRestart && sums.ascent > 0) {
      t_ = 1;
      std::ranges::copy(y_, x_.begin());
    }
    return sums.squared_gradient;
  }

 private:
  double t_ = 1;
};

class Ogm final : public Momentum {
 public:
  Ogm(std::span<const double> x0, double L, std::uint64_t n) : Momentum(x0, L), n_(n) {}

  double advance(std::span<const double> g) override {
    // t = 1 gives the old y no weight, so a new pass needs nothing else.
    const bool last = ++taken_ == n_;
    const double t = t_;
    const double next = next_t(t, last ? 8 : 4);
    t_ = last ? 1 : next;
    if (last) taken_ = 0;
    return push(g, (t - 1) / next, t / next).squared_gradient;
  }

 private:
  std::uint64_t n_;
  std::uint64_t taken_ = 0;
  double t_ = 1;
};

class OgmG final : public Momentum {
 public:
  OgmG(std::span<const double> x0, double L, std::uint64_t n) : Momentum(x0, L), u_(n + 1, 1) {
    for (std::uint64_t i = n; i-- > 0;) u_[i] = next_t(u_[i + 1], i == 0 ? 8 : 4);
  }

  double advance(std::span<const double> g) override {
    if (taken_ + 1 == u_.size()) {
      taken_ = 0;
      std::ranges::copy(x_, y_.begin());
    }
    const double u = u_[taken_++];
    const double w = (2 * u_[taken_] - 1) / (2 * u - 1);
    return push(g, w * (u - 1) / u, w).squared_gradient;
  }

 private:
  std::vector<double> u_;
  std::uint64_t taken_ = 0;
};

template <class Rule>
std::unique_ptr<Method> start(std::span<const double> x0, double L, std::uint64_t n) {
  return std::make_unique<Rule>(x0, L, n);
}

std::vector<Guarantee> nesterov_guarantees(std::uint64_t n) {
  const double t = nesterov_t(n > 0 ? n - 1 : 0);
  return {{Criterion::gap, 1 / (2 * t * t)}};
}

std::vector<Guarantee> ogm_guarantees(std::uint64_t n) {
  const double t = last_ogm_t(n);
  return {{Criterion::gap, 1 / (2 * t * t), true}};
}

std::vector<Guarantee> ogm_g_guarantees(std::uint64_t n) {
  const double u = last_ogm_t(n);
  return {{Criterion::grad, 2 / (u * u), true}};
}

std::vector<Guarantee> no_guarantees(std::uint64_t /*n*/) { return {}; }

}  // namespace

const std::array<MomentumRow, 4>& momentum_methods() {
  static constexpr std::array<MomentumRow, 4> kRows{{
      {"nesterov", Criterion::gap, start<Nesterov<false>>, nesterov_guarantees, true, true,
       "gap at every step (not tight)", "Nesterov 1983"},
      {"nesterov-restart", Criterion::gap, start<Nesterov<true>>, no_guarantees, true, false,
       "none", "O'Donoghue and Candes 2015"},
      {"ogm", Criterion::gap, start<Ogm>, ogm_guarantees, false, true, "gap 1/(2 t_N^2)",
       "Kim and Fessler 2016"},
      {"ogm-g", Criterion::grad, start<OgmG>, ogm_g_guarantees, false, true, "grad 2/t_N^2",
       "Kim and Fessler 2021"},
  }};
  return kRows;
}

}  // namespace longsteps
