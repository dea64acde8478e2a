#include "longsteps/sparse/sliced_matrix.hpp"

#include "longsteps/core/fail.hpp"

namespace longsteps {
namespace {

using kernels::kSlice;

/// A regular slice stores zeros where a row lacks an offset. This many values for each entry still
/// take no more room than compressed rows, and less time.
constexpr double kMostFill = 1.6;
constexpr std::size_t kMostDiagonals = 128;

template <class Index>
bool fills(const CsrView<Index>& matrix, std::size_t first, std::size_t diagonals) {
  return static_cast<double>(kSlice * diagonals) <=
         kMostFill * static_cast<double>(matrix.starts[first + kSlice] - matrix.starts[first]);
}

}  // namespace

template <class Index>
SlicedMatrix::SlicedMatrix(const CsrView<Index>& matrix, std::span<const double> scales,
                           bool unit_diagonal)
    : unit_diagonal_(unit_diagonal) {
  values_.reserve(matrix.values.size());
  for (std::size_t first = 0; first < matrix.rows(); first += kSlice) {
    const bool regular =
        first + kSlice <= matrix.rows() &&
        (extend_regular_run(matrix, scales, first) || begin_regular_run(matrix, scales, first));
    if (!regular) add_compressed(matrix, scales, first);
  }
  runs_.push_back({matrix.rows(), 0, 0, 0, 0});
}

template <class Index>
bool SlicedMatrix::extend_regular_run(const CsrView<Index>& matrix, std::span<const double> scales,
                                      std::size_t first) {
  if (runs_.empty() || runs_.back().diagonals == 0) return false;
  const std::span<const std::int32_t> offsets = std::span(offsets_).last(runs_.back().diagonals);
  const auto start = static_cast<std::int64_t>(first);
  // The kernel loads x for all eight rows at each offset, so all of those must exist.
  if (start + offsets.front() < 0 ||
      static_cast<std::size_t>(start + offsets.back()) + kSlice > matrix.rows() ||
      !fills(matrix, first, offsets.size()))
    return false;
  const std::span<double> slice = values_.extend(kSlice * offsets.size());
  std::ranges::fill(slice, 0);
  bool fits = true;
  for (std::size_t i = first; i < first + kSlice; ++i) {
    std::size_t k = 0;  // Sorted columns find their offset at once.
    matrix.for_each(i, [&](std::size_t j, double a) {
      if (j == i && unit_diagonal_) return;
      const auto offset = static_cast<std::int32_t>(j - i);
      if (k >= offsets.size() || offsets[k] != offset)
        k = std::ranges::find(offsets, offset) - offsets.begin();
      fits = fits && k < offsets.size();
      if (fits) slice[k++ * kSlice + i - first] += scales[i] * a * scales[j];
    });
  }
  if (!fits) values_.resize(values_.size() - slice.size());
  return fits;
}

template <class Index>
bool SlicedMatrix::begin_regular_run(const CsrView<Index>& matrix, std::span<const double> scales,
                                     std::size_t first) {
  // The search costs more than the slice's product, so an irregular stretch repeats it only now and
  // then.
  if (!runs_.empty() && runs_.back().diagonals == 0) {
    const std::size_t slices = (first - runs_.back().first_row) / kSlice;
    if (slices > 2 && slices % 8 != 0) return false;
  }
  const std::size_t known = offsets_.size();
  bool fits = true;
  for (std::size_t i = first; i < first + kSlice && fits; ++i) {
    matrix.for_each(i, [&](std::size_t j, double) {
      const auto offset = static_cast<std::int32_t>(j - i);
      const auto place = std::lower_bound(offsets_.begin() + known, offsets_.end(), offset);
      if (fits && !(j == i && unit_diagonal_) && (place == offsets_.end() || *place != offset))
        offsets_.insert(place, offset);
      fits = offsets_.size() - known <= kMostDiagonals;
    });
    fits = fits && fills(matrix, first, offsets_.size() - known);
  }
  runs_.push_back({first, values_.size(), known, 0, offsets_.size() - known});
  if (fits && extend_regular_run(matrix, scales, first)) return true;
  runs_.pop_back();
  offsets_.resize(known);
  return false;
}

template <class Index>
void SlicedMatrix::add_compressed(const CsrView<Index>& matrix, std::span<const double> scales,
                                  std::size_t first) {
  constexpr std::size_t kLongestRun = std::size_t{1} << 31;
  if (runs_.empty() || runs_.back().diagonals > 0 ||
      values_.size() - runs_.back().first_value > kLongestRun)
    runs_.push_back({first, values_.size(), columns_.size(), ends_.size(), 0});
  for (std::size_t i = first; i < std::min(first + kSlice, matrix.rows()); ++i) {
    const auto most = static_cast<std::size_t>(matrix.starts[i + 1] - matrix.starts[i]);
    const std::span<double> values = values_.extend(most);
    const std::span<std::uint32_t> columns = columns_.extend(most);
    std::size_t count = 0;
    matrix.for_each(i, [&](std::size_t j, double a) {
      values[count] = scales[i] * a * scales[j];
      columns[count] = static_cast<std::uint32_t>(j);
      count += j == i && unit_diagonal_ ? 0 : 1;
    });
    values_.resize(values_.size() - most + count);
    columns_.resize(columns_.size() - most + count);
    const std::size_t end = values_.size() - runs_.back().first_value;
    if (end >= 2 * kLongestRun) fail("row {} and its neighbours have over 2^31 entries", i);
    ends_.push_back(static_cast<std::uint32_t>(end));
  }
}

template SlicedMatrix::SlicedMatrix(const CsrView<std::int32_t>&, std::span<const double>, bool);
template SlicedMatrix::SlicedMatrix(const CsrView<std::int64_t>&, std::span<const double>, bool);

}  // namespace longsteps
