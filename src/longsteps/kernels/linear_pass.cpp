#include "longsteps/kernels/linear_pass.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "longsteps/kernels/linear_pass.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace longsteps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kSlack>;
using Vector = hn::Vec<Tag>;
constexpr Tag d;
constexpr std::size_t kLanes = hn::MaxLanes(d);

struct Fraction {
  Vector top;
  Vector bottom;
};

/// exp(-x) for x >= 0, to rounding, as a fraction, so that the logistic slope's one division does
/// part of the work. Highway's Exp takes twice as long, and loses a NaN.
HWY_INLINE Fraction exp_of_minus(Vector x) {
  const auto c = [](double constant) HWY_ATTR { return hn::Set(d, constant); };
  x = hn::IfThenElse(hn::Gt(x, c(709)), c(709), x);  // There the power of two comes out as 0.
  // -x = k ln 2 + r. Adding this rounds k, and leaves its biased exponent in the lowest bits.
  const Vector rounder = c(0x1p52 + 1023);
  const Vector biased = hn::NegMulAdd(x, c(std::numbers::log2e), rounder);
  const Vector minus_k = hn::Sub(rounder, biased);
  const Vector r =
      hn::MulAdd(minus_k, c(0x1.a39ef35793c76p-33), hn::MulSub(minus_k, c(0x1.62e42feep-1), x));
  const Vector power =
      hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(hn::RebindToUnsigned<Tag>(), biased)));
  // The [6/6] Pade approximant (even + odd) / (even - odd) is within 2e-19 of exp(r).
  const Vector s = hn::Mul(r, r);
  const Vector even =
      hn::MulAdd(hn::MulAdd(hn::MulAdd(s, c(1.0 / 665280), c(1.0 / 792)), s, c(5.0 / 44)), s, c(1));
  const Vector odd = hn::Mul(r, hn::MulAdd(hn::MulAdd(s, c(1.0 / 15840), c(1.0 / 66)), s, c(0.5)));
  return {hn::Mul(power, hn::Add(even, odd)), hn::Sub(even, odd)};
}

/// The loss's derivative at each margin. Adds the loss to `value` if kWithValue.
template <Loss kLoss, bool kWithValue>
HWY_INLINE Vector slope_at(Vector margin, Vector target, Vector eta, Vector& value) {
  if constexpr (kLoss == Loss::logistic) {
    const Vector m = hn::Mul(margin, target);
    const auto [top, bottom] = exp_of_minus(hn::Abs(m));
    const auto wrong_side = hn::Lt(m, hn::Zero(d));
    if constexpr (kWithValue) {
      value = hn::IfThenElse(
          hn::IsNaN(m), m,
          hn::Sub(hn::Log1p(d, hn::Div(top, bottom)), hn::IfThenElseZero(wrong_side, m)));
    }
    return hn::Div(hn::Mul(hn::Neg(target), hn::IfThenElse(wrong_side, bottom, top)),
                   hn::Add(bottom, top));
  } else {
    const Vector residual = hn::Sub(margin, target);
    Vector slope = residual;
    if constexpr (kLoss == Loss::huber) {
      slope = hn::IfThenElse(hn::Gt(hn::Abs(residual), eta), hn::CopySignToAbs(eta, residual),
                             residual);
    }
    if constexpr (kWithValue)
      value = hn::Mul(slope, hn::NegMulAdd(hn::Set(d, 0.5), slope, residual));
    return slope;
  }
}

/// Turns `count` margins into slopes in place, and returns the sum of the losses.
template <Loss kLoss, bool kWithValue>
double margins_to_slopes(double* block, const double* targets, std::size_t count, double eta) {
  Vector total = hn::Zero(d);
  Vector value = hn::Zero(d);
  const Vector etas = hn::Set(d, eta);
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    hn::Store(
        slope_at<kLoss, kWithValue>(hn::Load(d, block + i), hn::LoadU(d, targets + i), etas, value),
        d, block + i);
    if constexpr (kWithValue) total = hn::Add(total, value);
  }
  if (i < count) {
    std::array<double, kLanes> last{};
    std::copy(targets + i, targets + count, last.begin());
    hn::Store(
        slope_at<kLoss, kWithValue>(hn::Load(d, block + i), hn::LoadU(d, last.data()), etas, value),
        d, block + i);
    total = hn::Add(total, hn::IfThenElseZero(hn::FirstN(d, count - i), value));
  }
  return kWithValue ? hn::GetLane(hn::SumOfLanes(d, total)) : 0.0;
}

template <bool kWithValue>
auto slopes_for(Loss loss) {
  switch (loss) {
    case Loss::quadratic: return margins_to_slopes<Loss::quadratic, kWithValue>;
    case Loss::huber: return margins_to_slopes<Loss::huber, kWithValue>;
    case Loss::logistic: break;
  }
  return margins_to_slopes<Loss::logistic, kWithValue>;
}

double to_slopes(const LinearPass& pass, double* block, const double* targets, std::size_t count) {
  const auto convert = pass.with_value ? slopes_for<true>(pass.loss) : slopes_for<false>(pass.loss);
  return convert(block, targets, count, pass.eta);
}

/// Partial sums of kCount vectors, side by side. With kCount = kLanes, each is a whole sum.
template <std::size_t kCount>
HWY_INLINE Vector totals(const Vector* v) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (kCount == 4 && kLanes == 4) {  // Half the shuffles of the general case.
    const Vector a =
        hn::Add(hn::InterleaveLower(d, v[0], v[1]), hn::InterleaveUpper(d, v[0], v[1]));
    const Vector b =
        hn::Add(hn::InterleaveLower(d, v[2], v[3]), hn::InterleaveUpper(d, v[2], v[3]));
    return hn::Add(hn::ConcatLowerLower(d, b, a), hn::ConcatUpperUpper(d, b, a));
  } else if constexpr (kCount > 1) {
    const Vector a = totals<kCount / 2>(v);
    const Vector b = totals<kCount / 2>(v + kCount / 2);
    return hn::Add(hn::ConcatEven(d, b, a), hn::ConcatOdd(d, b, a));
  }
#endif
  return *v;
}

/// Dense rows, taken kRows at a time so that they share each load of the weights. If kStreams, the
/// rows of a group lie far apart: memory delivers a few long streams faster than many short ones.
template <std::size_t kRows, bool kStreams>
struct DenseGroups {
  static constexpr std::size_t kAhead = 64;                     // Doubles.
  static constexpr std::size_t kStride = kStreams ? 1 : kRows;  // Rows from a group to the next.

  const double* values;
  std::size_t cols;
  std::size_t groups;
  const double* w;
  double* g;

  /// Replaces the slopes of `adds` groups, which go into the gradient, by the margins of the `dots`
  /// groups that follow. With streams one loop does both, so that memory is never idle.
  void advance(std::size_t first, std::size_t adds, std::size_t dots, double* block) const {
    const DenseGroups self = *this;  // No store to g can change a copy.
    const std::size_t both = kStreams ? std::min(adds, dots) : 0;
    for (std::size_t i = 0; i < both; ++i)
      self.sweep<true, true>(first + i, first + adds + i, block + i * kRows);
    for (std::size_t i = both; i < adds; ++i)
      self.sweep<true, false>(first + i, 0, block + i * kRows);
    for (std::size_t i = both; i < dots; ++i)
      self.sweep<false, true>(0, first + adds + i, block + i * kRows);
  }

  template <bool kAdd, bool kDot>
  HWY_INLINE void sweep(std::size_t added, std::size_t dotted, double* slots) const {
    const std::size_t apart = kStreams ? groups * cols : cols;
    Vector slopes[kRows];  // GCC for arm64 refuses a std::array of these.
    Vector sums[kRows];
#pragma GCC unroll 8
    for (std::size_t r = 0; r < kRows; ++r) {
      slopes[r] = hn::Set(d, slots[r]);
      sums[r] = hn::Zero(d);
    }
    for (std::size_t j = 0; j < cols; j += kLanes) {
      if constexpr (kDot) {
        const double* rows = values + dotted * kStride * cols + j;
        const Vector weights = hn::LoadU(d, w + j);
#pragma GCC unroll 8
        for (std::size_t r = 0; r < kRows; ++r) {
          if constexpr (kStreams) hwy::Prefetch(rows + r * apart + kAhead);
          sums[r] = hn::MulAdd(hn::LoadU(d, rows + r * apart), weights, sums[r]);
        }
      }
      if constexpr (kAdd) {
        const double* rows = values + added * kStride * cols + j;
        Vector sum = hn::LoadU(d, g + j);
#pragma GCC unroll 8
        for (std::size_t r = 0; r < kRows; ++r)
          sum = hn::MulAdd(hn::LoadU(d, rows + r * apart), slopes[r], sum);
        hn::StoreU(sum, d, g + j);
      }
    }
    if constexpr (kDot && kRows == 1) {
      *slots = hn::GetLane(hn::SumOfLanes(d, sums[0]));
#if HWY_TARGET != HWY_SCALAR
    } else if constexpr (kDot && 2 * kRows == kLanes) {
      const Vector halves = totals<kRows>(sums);
      const Vector twice =
          hn::Add(hn::ConcatEven(d, halves, halves), hn::ConcatOdd(d, halves, halves));
      hn::Store(hn::LowerHalf(twice), hn::Half<Tag>(), slots);
#endif
    } else if constexpr (kDot) {
#pragma GCC unroll 8
      for (std::size_t r = 0; r < kRows; r += kLanes)
        hn::Store(totals<kLanes>(&sums[r]), d, slots + r);
    }
  }
};

/// The kRows * groups rows from `begin`, in blocks that stay in cache until they are added.
template <std::size_t kRows, bool kStreams>
double dense_pass(const LinearPass& pass, std::size_t begin, std::size_t groups, double* gradient) {
  constexpr std::size_t kMostRows = 64;
  const std::size_t cols = pass.matrix.cols;
  const DenseGroups<kRows, kStreams> rows{pass.matrix.values + begin * cols, cols, groups,
                                          pass.weights, gradient};
  const std::size_t in_block =
      std::clamp<std::size_t>((kStreams ? 1024 : 2048) / cols / kRows, 1, kMostRows / kRows);
  alignas(64) std::array<double, kMostRows> block{};
  std::array<double, kMostRows> targets{};
  double value = 0;
  for (std::size_t first = 0, count = 0; first < groups;) {
    const std::size_t next = std::min(in_block, groups - first - count);
    for (std::size_t i = 0; kStreams && i < next; ++i) {
      for (std::size_t r = 0; r < kRows; ++r)
        targets[i * kRows + r] = pass.targets[begin + first + count + i + r * groups];
    }
    rows.advance(first, count, next, block.data());
    first += std::exchange(count, next);
    const double* in_order = kStreams ? targets.data() : pass.targets + begin + first * kRows;
    value += to_slopes(pass, block.data(), in_order, count * kRows);
  }
  return value;
}

/// Compressed rows, four entries at a time. The last three of a row are always visited, and those
/// that it lacks go to the slack: a branch on each would be mispredicted.
template <class Index, bool kOnes>
struct SparseRows {
  const std::uint64_t* starts;
  const Index* indices;
  const double* values;
  std::size_t cols;
  std::uint64_t last_entry;

  [[nodiscard]] HWY_INLINE double times(std::uint64_t k, double x) const {
    return kOnes ? x : values[k] * x;
  }

  template <class Visit>
  HWY_INLINE void for_tail(std::uint64_t k, std::uint64_t end, Visit visit) const {
    for (std::size_t u = 0; u < 3; ++u) {
      const std::uint64_t at = std::min(k + u, last_entry);
      const std::size_t in_row = 0 - static_cast<std::size_t>(k + u < end);
      visit(u, at, (indices[at] & in_row) | ((cols + u) & ~in_row));
    }
  }

  [[nodiscard]] HWY_INLINE double margin(std::size_t row, const double* w) const {
    std::array<double, 4> sums{};
    std::uint64_t k = starts[row];
    const std::uint64_t end = starts[row + 1];
    for (; k + 4 <= end; k += 4) {
      for (std::size_t u = 0; u < 4; ++u) sums[u] += times(k + u, w[indices[k + u]]);
    }
    for_tail(k, end, [&](auto u, auto at, auto j) HWY_ATTR { sums[u] += times(at, w[j]); });
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  HWY_INLINE void add(std::size_t row, double slope, double* g) const {
    std::uint64_t k = starts[row];
    const std::uint64_t end = starts[row + 1];
    for (; k + 4 <= end; k += 4) {
      // A row's columns differ, so no load need wait for a store.
      std::array<double, 4> sums{};
      for (std::size_t u = 0; u < 4; ++u) sums[u] = g[indices[k + u]] + times(k + u, slope);
      for (std::size_t u = 0; u < 4; ++u) g[indices[k + u]] = sums[u];
    }
    for_tail(k, end, [&](auto, auto at, auto j) HWY_ATTR { g[j] += times(at, slope); });
  }
};

template <class Index, bool kOnes>
double sparse_pass(const Index* indices, const LinearPass& pass, std::size_t begin, std::size_t end,
                   double* gradient) {
  // Long blocks, so that wide weights and their gradient take turns in the second cache.
  constexpr std::size_t kMostRows = 2048;
  const MatrixView& matrix = pass.matrix;
  const SparseRows<Index, kOnes> rows{matrix.starts, indices, matrix.values, matrix.cols,
                                      std::max<std::uint64_t>(matrix.starts[end], 1) - 1};
  alignas(64) std::array<double, kMostRows> block{};
  double value = 0;
  for (std::size_t first = begin; first < end; first += kMostRows) {
    const std::size_t count = std::min(kMostRows, end - first);
    for (std::size_t i = 0; i < count; ++i) block[i] = rows.margin(first + i, pass.weights);
    value += to_slopes(pass, block.data(), pass.targets + first, count);
    for (std::size_t i = 0; i < count; ++i) rows.add(first + i, block[i], gradient);
  }
  return value;
}

double linear_pass(const LinearPass& pass, std::size_t begin, std::size_t end, double* gradient) {
  const MatrixView& matrix = pass.matrix;
  if (matrix.starts == nullptr) {
    constexpr std::size_t kStreams = 4;  // More would fight over the sets of the first cache.
    constexpr std::size_t kCachedEntries = 80'000;
    const std::size_t left_over = (end - begin) % 8;
    const std::size_t rows = end - begin - left_over;
    const double value = rows * matrix.cols > kCachedEntries
                             ? dense_pass<kStreams, true>(pass, begin, rows / kStreams, gradient)
                             : dense_pass<8, false>(pass, begin, rows / 8, gradient);
    return left_over == 0 ? value
                          : value + dense_pass<1, false>(pass, begin + rows, left_over, gradient);
  }
  const auto sparse = [&]<class Index>(const Index* indices) HWY_ATTR {
    return matrix.values == nullptr
               ? sparse_pass<Index, true>(indices, pass, begin, end, gradient)
               : sparse_pass<Index, false>(indices, pass, begin, end, gradient);
  };
  return matrix.wide != nullptr ? sparse(matrix.wide) : sparse(matrix.narrow);
}

}  // namespace longsteps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace longsteps::kernels {

HWY_EXPORT(linear_pass);

double linear_pass(const LinearPass& pass, std::size_t begin, std::size_t end, double* gradient) {
  return HWY_DYNAMIC_DISPATCH(linear_pass)(pass, begin, end, gradient);
}

}  // namespace longsteps::kernels
#endif
