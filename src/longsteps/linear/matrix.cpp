#include "longsteps/linear/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace longsteps {
namespace {

constexpr std::size_t kNarrowColumns = 65536;

void require_dense_memory(std::size_t rows, std::size_t cols) {
  require_memory(8.0 * static_cast<double>(rows) * static_cast<double>(cols),
                 fmt::format("a dense matrix of {} x {}", rows, cols), "use fewer rows or columns");
}

template <class To, class From>
void move_indices(Buffer<From>& from, Buffer<To>& to) {
  to.resize(from.size());
  std::ranges::transform(from, to.begin(), [](From index) { return static_cast<To>(index); });
  from = {};
}

}  // namespace

Matrix::Matrix(std::size_t rows, std::size_t cols)
    : rows_(rows), cols_(cols), dense_(true), ones_(false) {
  require_dense_memory(rows, cols);
  values_.resize(rows * cols + kernels::kSlack);
}

void Matrix::append_all(std::span<const double> row) {
  if (ones_ || is_wide_ || row.size() > cols_ || std::ranges::find(row, 0.0) != row.end()) {
    for (std::size_t j = 0; j < row.size(); ++j) append(static_cast<std::uint32_t>(j), row[j]);
    return;
  }
  std::ranges::copy(row, values_.extend(row.size()).begin());
  const std::span<std::uint16_t> columns = narrow_.extend(row.size());
  std::iota(columns.begin(), columns.end(), std::uint16_t{0});
}

kernels::MatrixView Matrix::view() const {
  if (dense_) return {cols_, values_.data()};
  static constexpr std::uint16_t kUnusedIndex = 0;
  if (stored() == 0) return {cols_, nullptr, starts_.data(), &kUnusedIndex};
  return {cols_, ones_ ? nullptr : values_.data(), starts_.data(), narrow_.data(),
          is_wide_ ? wide_.data() : nullptr};
}

void Matrix::set_column_at(std::uint64_t k, std::size_t column) {
  if (is_wide_) {
    wide_[k] = static_cast<std::uint32_t>(column);
  } else {
    narrow_[k] = static_cast<std::uint16_t>(column);
  }
}

void Matrix::set_cols(std::size_t cols) {
  cols_ = cols;
  if (is_wide_ == (cols > kNarrowColumns)) return;
  is_wide_ = !is_wide_;
  if (is_wide_) {
    move_indices(narrow_, wide_);
  } else {
    move_indices(wide_, narrow_);
  }
}

void Matrix::store_values() {
  if (!ones_) return;
  ones_ = false;
  values_.resize(stored());
  std::ranges::fill(values_, 1.0);
}

std::vector<std::uint32_t> Matrix::used_columns() const {
  std::vector<std::uint32_t> used(stored());
  for (std::size_t k = 0; k < used.size(); ++k) used[k] = static_cast<std::uint32_t>(column_at(k));
  std::ranges::sort(used);
  return {used.begin(), std::unique(used.begin(), used.end())};
}

void Matrix::renumber_columns(const std::function<std::uint32_t(std::uint32_t)>& renumber,
                              std::size_t cols) {
  for (std::size_t k = 0, count = stored(); k < count; ++k) {
    set_column_at(k, renumber(static_cast<std::uint32_t>(column_at(k))));
  }
  set_cols(cols);
}

void Matrix::transform_columns(std::span<const double> shift, std::span<const double> scale) {
  store_values();
  for (std::size_t k = 0, count = stored(); k < count; ++k) {
    const std::size_t j = dense_ ? k % cols_ : column_at(k);
    values_[k] = (values_[k] - shift[j]) / scale[j];
  }
}

void Matrix::append_column_of_ones() {
  const std::size_t old_cols = cols_;
  if (dense_) {
    values_.resize(rows_ * ++cols_ + kernels::kSlack);
    for (std::size_t i = rows_; i-- > 0;) {
      std::memmove(&values_[i * cols_], &values_[i * old_cols], old_cols * sizeof(double));
      values_[i * cols_ + old_cols] = 1;
    }
    return;
  }
  set_cols(cols_ + 1);
  const std::size_t count = stored() + rows_;
  is_wide_ ? wide_.resize(count) : narrow_.resize(count);
  if (!ones_) values_.resize(count);
  for (std::size_t i = rows_; i-- > 0;) {
    const std::uint64_t end = starts_[i + 1];
    set_column_at(end + i, old_cols);
    if (!ones_) values_[end + i] = 1;
    for (std::uint64_t k = end; k-- > starts_[i];) {
      set_column_at(k + i, column_at(k));
      if (!ones_) values_[k + i] = values_[k];
    }
    starts_[i + 1] = end + i + 1;
  }
}

void Matrix::make_dense() {
  if (dense_) return;
  require_dense_memory(rows_, cols_);
  values_.resize(rows_ * cols_ + kernels::kSlack);
  // No entry moves towards the front, so going from the back overwrites nothing unread. Full rows
  // at the front are in place already.
  for (std::size_t i = rows_; i-- > 0;) {
    if (!ones_ && starts_[i + 1] == (i + 1) * cols_) break;
    for (std::uint64_t k = starts_[i + 1]; k-- > starts_[i];) {
      const double value = ones_ ? 1.0 : std::exchange(values_[k], 0.0);
      values_[i * cols_ + column_at(k)] = value;
    }
  }
  dense_ = true;
  ones_ = false;
  starts_ = {};
  narrow_ = {};
  wide_ = {};
}

void Matrix::settle() {
  // An entry of a compressed row costs about as much time as this many dense ones.
  const std::size_t cost = ones_ ? 2 : 3;
  if (stored() * cost >= rows_ * cols_) make_dense();
}

}  // namespace longsteps
