#include "longsteps/kernels/vector_ops.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "longsteps/kernels/vector_ops.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace longsteps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Calls body(tag, i, sums...) on whole vectors and then on single lanes, and adds each sum's
/// lanes to its total.
template <class Body, class... Totals>
HWY_INLINE void sweep(std::size_t size, const Body& body, Totals&... totals) {
  std::size_t i = 0;
  // A second set of sums, since each addition must wait for the one before.
  const auto run_pairs = [&](auto d, auto... sums) HWY_ATTR {
    if (size < 8 * hn::Lanes(d)) return;
    [&](auto... others) HWY_ATTR {
      for (; i + 2 * hn::Lanes(d) <= size; i += 2 * hn::Lanes(d)) {
        body(d, i, sums...);
        body(d, i + hn::Lanes(d), others...);
      }
      ((totals += hn::GetLane(hn::SumOfLanes(d, hn::Add(sums, others)))), ...);
    }(sums...);
  };
  const auto run = [&](auto d, auto... sums) HWY_ATTR {
    if (i + hn::Lanes(d) > size) return;
    for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) body(d, i, sums...);
    ((totals += hn::GetLane(hn::SumOfLanes(d, sums))), ...);
  };
  const hn::ScalableTag<double> wide;
  const hn::CappedTag<double, 1> single;
  run_pairs(wide, ((void)totals, hn::Zero(wide))...);
  run(wide, ((void)totals, hn::Zero(wide))...);
  run(single, ((void)totals, hn::Zero(single))...);
}

std::int64_t target() { return HWY_TARGET; }

double dot(const double* a, const double* b, std::size_t size) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum)
          HWY_ATTR { sum = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum); },
      total);
  return total;
}

double divided_dot(const double* a, const double* b, const double* divisor, std::size_t size) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum) HWY_ATTR {
        const auto ratio = hn::Div(hn::LoadU(d, b + i), hn::LoadU(d, divisor + i));
        sum = hn::MulAdd(hn::LoadU(d, a + i), ratio, sum);
      },
      total);
  return total;
}

/// Sums `kVectors` vectors at once, so that each addend's fields are read once for all of them.
template <std::size_t kVectors, class D>
HWY_INLINE void sum_from(D d, std::span<const Addend> addends, double* out, std::size_t& i,
                         std::size_t size) {
  const std::size_t lanes = hn::Lanes(d);
  for (; i + kVectors * lanes <= size; i += kVectors * lanes) {
    hn::Vec<D> totals[kVectors];
    for (auto& total : totals) total = hn::Zero(d);
    for (const auto& [weight, u, minus] : addends) {
      for (std::size_t k = 0; k < kVectors; ++k) {
        auto value = hn::LoadU(d, u + i + k * lanes);
        if (minus != nullptr) value = hn::Sub(value, hn::LoadU(d, minus + i + k * lanes));
        totals[k] = hn::MulAdd(hn::Set(d, weight), value, totals[k]);
      }
    }
    for (std::size_t k = 0; k < kVectors; ++k) hn::StoreU(totals[k], d, out + i + k * lanes);
  }
}

void sum(std::span<const Addend> addends, double* out, std::size_t size) {
  std::size_t i = 0;
  sum_from<8>(hn::ScalableTag<double>(), addends, out, i, size);
  sum_from<1>(hn::ScalableTag<double>(), addends, out, i, size);
  sum_from<1>(hn::CappedTag<double, 1>(), addends, out, i, size);
}

template <bool kStreams, class D>
HWY_INLINE void store(hn::Vec<D> value, D d, double* to) {
  if constexpr (kStreams && hn::MaxLanes(D()) > 1) {
    hn::Stream(value, d, to);
  } else {
    hn::StoreU(value, d, to);
  }
}

template <bool kStreams>
HWY_INLINE double descend_by(const double* x, const double* g, double* out, std::size_t size,
                             double step) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum) HWY_ATTR {
        const auto slope = hn::LoadU(d, g + i);
        if constexpr (kStreams) hwy::Prefetch(x + i + 512);  // So that reads overlap the writes.
        store<kStreams>(hn::NegMulAdd(hn::Set(d, step), slope, hn::LoadU(d, x + i)), d, out + i);
        sum = hn::MulAdd(slope, slope, sum);
      },
      total);
  return total;
}

double descend(const double* x, const double* g, double* out, std::size_t size, double step) {
  return descend_by<false>(x, g, out, size, step);
}

double descend_streaming(const double* x, const double* g, double* out, std::size_t size,
                         double step) {
  return descend_by<true>(x, g, out, size, step);
}

double descend_and_shrink(const double* x, const double* g, double* out, std::size_t size,
                          double step, double shrink, double lower, double upper) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum) HWY_ATTR {
        const auto clip = [d](auto v, double low, double high) HWY_ATTR {
          const auto below = hn::IfThenElse(hn::Gt(v, hn::Set(d, high)), hn::Set(d, high), v);
          return hn::IfThenElse(hn::Lt(v, hn::Set(d, low)), hn::Set(d, low), below);
        };
        const auto slope = hn::LoadU(d, g + i);
        const auto moved = hn::NegMulAdd(hn::Set(d, step), slope, hn::LoadU(d, x + i));
        hn::StoreU(clip(hn::Sub(moved, clip(moved, -shrink, shrink)), lower, upper), d, out + i);
        sum = hn::MulAdd(slope, slope, sum);
      },
      total);
  return total;
}

/// Most rows step from x and leave p in y, which `kUsual` takes for granted.
template <bool kUsual>
HWY_INLINE RowSums take_row_by(const PairRow row, double* x, double* y, const double* g,
                               std::size_t size) {
  RowSums sums{};
  sweep(
      size,
      [=](auto d, std::size_t i, auto& squares, auto& products) HWY_ATTR {
        const auto slope = hn::LoadU(d, g + i);
        const auto old_x = hn::LoadU(d, x + i);
        const auto old_y = hn::LoadU(d, y + i);
        const auto base =
            kUsual ? old_x : hn::MulAdd(hn::Set(d, row.from_y), hn::Sub(old_y, old_x), old_x);
        const auto p = hn::NegMulAdd(hn::Set(d, row.step), slope, base);
        const auto dy = hn::Sub(p, old_y);
        const auto mixed = [&](const std::array<double, 2>& keep) HWY_ATTR {
          const auto pushed = hn::NegMulAdd(hn::Set(d, keep[1]), dy, p);
          return kUsual ? hn::MulAdd(hn::Set(d, keep[0] * row.step), slope, pushed)
                        : hn::MulAdd(hn::Set(d, keep[0]), hn::Sub(old_x, p), pushed);
        };
        hn::StoreU(kUsual ? p : mixed(row.keep[1]), d, y + i);
        hn::StoreU(mixed(row.keep[0]), d, x + i);
        squares = hn::MulAdd(slope, slope, squares);
        products = hn::MulAdd(slope, dy, products);
      },
      sums.squared_gradient, sums.ascent);
  return sums;
}

RowSums take_row(const PairRow& row, double* x, double* y, const double* g, std::size_t size) {
  const bool usual = row.from_y == 0 && row.keep[1][0] == 0 && row.keep[1][1] == 0;
  return usual ? take_row_by<true>(row, x, y, g, size) : take_row_by<false>(row, x, y, g, size);
}

SecantSums measure_secant(const double* x, const double* g, const double* base_x,
                          const double* base_g, std::size_t size) {
  SecantSums sums{};
  sweep(
      size,
      [=](auto d, std::size_t i, auto& s_s, auto& s_y, auto& y_y, auto& moved_y_y, auto& base_g_s,
          auto& x_x) HWY_ATTR {
        const auto point = hn::LoadU(d, x + i);
        const auto slope = hn::LoadU(d, base_g + i);
        const auto s = hn::Sub(point, hn::LoadU(d, base_x + i));
        const auto y = hn::Sub(hn::LoadU(d, g + i), slope);
        s_s = hn::MulAdd(s, s, s_s);
        s_y = hn::MulAdd(s, y, s_y);
        y_y = hn::MulAdd(y, y, y_y);
        moved_y_y = hn::MulAdd(y, hn::IfThenZeroElse(hn::Eq(s, hn::Zero(d)), y), moved_y_y);
        base_g_s = hn::MulAdd(slope, s, base_g_s);
        x_x = hn::MulAdd(point, point, x_x);
      },
      sums.s_s, sums.s_y, sums.y_y, sums.moved_y_y, sums.base_g_s, sums.x_x);
  return sums;
}

double add_and_measure(double* g, const double* q, std::size_t size, double weight) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum) HWY_ATTR {
        const auto moved = hn::MulAdd(hn::Set(d, weight), hn::LoadU(d, q + i), hn::LoadU(d, g + i));
        hn::StoreU(moved, d, g + i);
        sum = hn::MulAdd(moved, moved, sum);
      },
      total);
  return total;
}

double move_and_turn(double* x, double* p, const double* downhill, std::size_t size, double length,
                     double keep) {
  double total = 0;
  sweep(
      size,
      [=](auto d, std::size_t i, auto& sum) HWY_ATTR {
        const auto old = hn::LoadU(d, p + i);
        const auto point = hn::MulAdd(hn::Set(d, length), old, hn::LoadU(d, x + i));
        hn::StoreU(point, d, x + i);
        hn::StoreU(hn::MulSub(hn::Set(d, keep), old, hn::LoadU(d, downhill + i)), d, p + i);
        sum = hn::MulAdd(point, point, sum);
      },
      total);
  return total;
}

/// out_i = entry(tag, i). A vector too long for any cache is written around it, which spares
/// reading the old values.
template <class Entry>
HWY_INLINE void fill(double* out, std::size_t size, const Entry& entry) {
  if (size < kBeyondCache || reinterpret_cast<std::uintptr_t>(out) % 64 != 0)
    return sweep(size,
                 [=](auto d, std::size_t i) HWY_ATTR { hn::StoreU(entry(d, i), d, out + i); });
  sweep(size, [=](auto d, std::size_t i) HWY_ATTR { store<true>(entry(d, i), d, out + i); });
  hwy::FlushStream();
}

void quadratic_gradient(const double* curvature, const double* x, double* g, std::size_t size) {
  fill(g, size, [=](auto d, std::size_t i) HWY_ATTR {
    const auto slope = hn::Mul(hn::LoadU(d, curvature + i), hn::LoadU(d, x + i));
    return hn::IfThenZeroElse(hn::Lt(hn::Abs(slope), hn::Set(d, 0x1p-960)), slope);
  });
}

void huber_gradient(double eta, const double* x, double* g, std::size_t size) {
  fill(g, size, [=](auto d, std::size_t i) HWY_ATTR {
    const auto point = hn::LoadU(d, x + i);
    const auto limit = hn::Set(d, eta);
    return hn::IfThenElse(hn::Gt(hn::Abs(point), limit), hn::CopySignToAbs(limit, point), point);
  });
}

}  // namespace longsteps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace longsteps::kernels {

HWY_EXPORT(target);
HWY_EXPORT(dot);
HWY_EXPORT(divided_dot);
HWY_EXPORT(sum);
HWY_EXPORT(descend);
HWY_EXPORT(descend_streaming);
HWY_EXPORT(descend_and_shrink);
HWY_EXPORT(take_row);
HWY_EXPORT(measure_secant);
HWY_EXPORT(add_and_measure);
HWY_EXPORT(move_and_turn);
HWY_EXPORT(quadratic_gradient);
HWY_EXPORT(huber_gradient);

std::string_view instruction_set() {
  const std::int64_t chosen = HWY_DYNAMIC_DISPATCH(target)();
  return chosen == HWY_AVX3 ? "AVX-512" : hwy::TargetName(chosen);
}

double squared_norm(std::span<const double> x) { return dot(x, x); }

double norm(std::span<const double> x) {
  const double plain = std::sqrt(squared_norm(x));
  if (plain > 1e-140 && plain < 1e140) return plain;
  double length = 0;
  for (const double entry : x) length = entry == 0 ? length : std::hypot(length, entry);
  return length;
}

double dot(std::span<const double> a, std::span<const double> b) {
  return HWY_DYNAMIC_DISPATCH(dot)(a.data(), b.data(), a.size());
}

double dot(std::span<const double> a, std::span<const double> b, std::span<const double> divisor) {
  return HWY_DYNAMIC_DISPATCH(divided_dot)(a.data(), b.data(), divisor.data(), a.size());
}

void sum(std::span<const Addend> addends, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(sum)(addends, out.data(), out.size());
}

double descend(std::span<const double> x, std::span<const double> g, double step,
               std::span<double> out) {
  return HWY_DYNAMIC_DISPATCH(descend)(x.data(), g.data(), out.data(), x.size(), step);
}

double descend_streaming(std::span<const double> x, std::span<const double> g, double step,
                         std::span<double> out) {
  return HWY_DYNAMIC_DISPATCH(descend_streaming)(x.data(), g.data(), out.data(), x.size(), step);
}

void finish_streaming() { hwy::FlushStream(); }

double descend_and_shrink(std::span<const double> x, std::span<const double> g, double step,
                          double shrink, double lower, double upper, std::span<double> out) {
  return HWY_DYNAMIC_DISPATCH(descend_and_shrink)(x.data(), g.data(), out.data(), x.size(), step,
                                                  shrink, lower, upper);
}

RowSums take_row(const PairRow& row, std::span<double> x, std::span<double> y,
                 std::span<const double> g) {
  return HWY_DYNAMIC_DISPATCH(take_row)(row, x.data(), y.data(), g.data(), x.size());
}

SecantSums measure_secant(std::span<const double> x, std::span<const double> g,
                          std::span<const double> base_x, std::span<const double> base_g) {
  return HWY_DYNAMIC_DISPATCH(measure_secant)(x.data(), g.data(), base_x.data(), base_g.data(),
                                              x.size());
}

double add_and_measure(std::span<double> g, double weight, std::span<const double> q) {
  return HWY_DYNAMIC_DISPATCH(add_and_measure)(g.data(), q.data(), g.size(), weight);
}

double move_and_turn(std::span<double> x, std::span<double> p, std::span<const double> downhill,
                     double length, double keep) {
  return HWY_DYNAMIC_DISPATCH(move_and_turn)(x.data(), p.data(), downhill.data(), x.size(), length,
                                             keep);
}

void quadratic_gradient(std::span<const double> curvature, std::span<const double> x,
                        std::span<double> g) {
  HWY_DYNAMIC_DISPATCH(quadratic_gradient)(curvature.data(), x.data(), g.data(), x.size());
}

void huber_gradient(double eta, std::span<const double> x, std::span<double> g) {
  HWY_DYNAMIC_DISPATCH(huber_gradient)(eta, x.data(), g.data(), x.size());
}

}  // namespace longsteps::kernels
#endif
