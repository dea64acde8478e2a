#include "longsteps/kernels/sparse_pass.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "longsteps/kernels/sparse_pass.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace longsteps::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// With kDiagonals of 0, their number is the run's. The common numbers keep the offsets in
/// registers.
template <Product kKind, std::size_t kDiagonals>
double regular_rows(const SlicedView& matrix, const SliceRun& run, SparsePass pass,
                    std::size_t first, std::size_t last) {
  const hn::CappedTag<double, kSlice> d;
  const std::size_t diagonals = kDiagonals > 0 ? kDiagonals : run.diagonals;
  const std::int32_t* offsets = matrix.offsets + run.first_index;
  std::array<std::ptrdiff_t, kDiagonals> known{};
  std::copy_n(offsets, kDiagonals, known.begin());
  const double* values = matrix.values + run.first_value + (first - run.first_row) * diagonals;
  const auto unit = hn::Set(d, matrix.unit);
  const auto t = hn::Set(d, pass.t);
  auto total = hn::Zero(d);
  for (std::size_t slice = first; slice < last; slice += kSlice, values += kSlice * diagonals) {
    for (std::size_t lane = 0; lane < kSlice; lane += hn::Lanes(d)) {
      const std::size_t i = slice + lane;
      const auto x = hn::LoadU(d, pass.x + i);
      auto sum = hn::Mul(unit, x);
      if constexpr (kKind != Product::plain) sum = hn::Sub(sum, hn::LoadU(d, pass.b + i));
      for (std::size_t k = 0; k < diagonals; ++k) {
        const double* beside = pass.x + i + (kDiagonals > 0 ? known[k] : offsets[k]);
        sum = hn::MulAdd(hn::LoadU(d, values + k * kSlice + lane), hn::LoadU(d, beside), sum);
      }
      if constexpr (kKind == Product::plain) total = hn::MulAdd(x, sum, total);
      hn::StoreU(kKind == Product::step ? hn::NegMulAdd(t, sum, x) : sum, d, pass.out + i);
    }
  }
  return hn::GetLane(hn::SumOfLanes(d, total));
}

template <Product kKind>
double compressed_rows(const SlicedView& matrix, const SliceRun& run, SparsePass pass,
                       std::size_t first, std::size_t last) {
  const double* values = matrix.values + run.first_value;
  const std::uint32_t* columns = matrix.columns + run.first_index;
  const std::uint32_t* end = matrix.ends + run.first_length + (first - run.first_row);
  const double unit = matrix.unit;
  std::size_t k = first > run.first_row ? end[-1] : 0;
  double total = 0;
  for (std::size_t i = first; i < last; ++i) {
    // Two sums, since each addition must wait for the one before.
    double sum = unit * pass.x[i];
    double other = kKind == Product::plain ? 0 : -pass.b[i];
    const std::size_t stop = *end++;
    for (; k + 1 < stop; k += 2) {
      sum += values[k] * pass.x[columns[k]];
      other += values[k + 1] * pass.x[columns[k + 1]];
    }
    if (k < stop) other += values[k] * pass.x[columns[k]];
    k = stop;
    sum += other;
    if constexpr (kKind == Product::plain) total += pass.x[i] * sum;
    pass.out[i] = kKind == Product::step ? pass.x[i] - pass.t * sum : sum;
  }
  return total;
}

template <Product kKind>
double any_rows(const SlicedView& matrix, const SparsePass& pass, std::size_t first,
                std::size_t last) {
  auto run = std::ranges::upper_bound(matrix.runs, first, {}, &SliceRun::first_row) - 1;
  double total = 0;
  for (; first < last; first = (++run)->first_row) {
    const std::size_t end = std::min(last, run[1].first_row);
    switch (run->diagonals) {
      case 0: total += compressed_rows<kKind>(matrix, *run, pass, first, end); break;
      case 4: total += regular_rows<kKind, 4>(matrix, *run, pass, first, end); break;
      case 6: total += regular_rows<kKind, 6>(matrix, *run, pass, first, end); break;
      case 8: total += regular_rows<kKind, 8>(matrix, *run, pass, first, end); break;
      default: total += regular_rows<kKind, 0>(matrix, *run, pass, first, end);
    }
  }
  return total;
}

double sparse_rows(const SlicedView& matrix, const SparsePass& pass, std::size_t first,
                   std::size_t last) {
  if (pass.kind == Product::plain) return any_rows<Product::plain>(matrix, pass, first, last);
  if (pass.kind == Product::step) return any_rows<Product::step>(matrix, pass, first, last);
  return any_rows<Product::gradient>(matrix, pass, first, last);
}

}  // namespace longsteps::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace longsteps::kernels {

HWY_EXPORT(sparse_rows);

double sparse_pass(const SlicedView& matrix, const SparsePass& pass, std::size_t first,
                   std::size_t last) {
  return HWY_DYNAMIC_DISPATCH(sparse_rows)(matrix, pass, first, last);
}

}  // namespace longsteps::kernels
#endif
