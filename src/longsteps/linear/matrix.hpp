#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "longsteps/core/memory.hpp"
#include "longsteps/kernels/linear_pass.hpp"

namespace longsteps {

/// Rows of features. They are appended in compressed form; `settle` then picks the storage that
/// suits them. Every change works in place, so the peak memory stays near the final size.
class Matrix {
 public:
  Matrix() { starts_.push_back(0); }

  /// A dense matrix of zeros, to be filled through `dense_values`.
  Matrix(std::size_t rows, std::size_t cols);

  /// Within a row, columns must increase.
  void append(std::uint32_t column, double value) {
    if (column >= cols_) set_cols(std::size_t{column} + 1);
    if (value == 0) return;
    if (ones_ && value != 1) store_values();
    if (!ones_) values_.push_back(value);
    if (is_wide_) {
      wide_.push_back(column);
    } else {
      narrow_.push_back(static_cast<std::uint16_t>(column));
    }
  }
  /// The same for every column from 0 on.
  void append_all(std::span<const double> row);
  void end_row() {
    starts_.push_back(stored());
    ++rows_;
  }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t cols() const { return cols_; }
  [[nodiscard]] bool dense() const { return dense_; }
  /// The number of entries held: all of them if dense.
  [[nodiscard]] std::size_t stored() const {
    return dense_ ? rows_ * cols_ : narrow_.size() + wide_.size();
  }
  [[nodiscard]] kernels::MatrixView view() const;
  [[nodiscard]] std::span<double> dense_values() { return {values_.data(), rows_ * cols_}; }

  /// Calls visit(column, value) for each stored entry of a row.
  template <class Visit>
  void for_each(std::size_t row, Visit visit) const {
    if (dense_) {
      for (std::size_t j = 0; j < cols_; ++j) visit(j, values_[row * cols_ + j]);
      return;
    }
    for (std::uint64_t k = starts_[row]; k < starts_[row + 1]; ++k)
      visit(column_at(k), ones_ ? 1.0 : values_[k]);
  }

  /// The product of a row with w, summed in T.
  template <class T = double>
  [[nodiscard]] T dot(std::size_t row, std::span<const double> w) const {
    T sum = 0;
    for_each(row, [&](std::size_t j, double a) { sum += static_cast<T>(a) * w[j]; });
    return sum;
  }

  /// The columns that hold a non-zero, in order. Compressed form only.
  [[nodiscard]] std::vector<std::uint32_t> used_columns() const;
  /// `renumber` must keep the order of the columns. Compressed form only.
  void renumber_columns(const std::function<std::uint32_t(std::uint32_t)>& renumber,
                        std::size_t cols);
  /// a_ij = (a_ij - shift_j) / scale_j. Only a column that is stored whole may be shifted.
  void transform_columns(std::span<const double> shift, std::span<const double> scale);
  void append_column_of_ones();
  void make_dense();
  void settle();

 private:
  [[nodiscard]] std::size_t column_at(std::uint64_t k) const {
    return is_wide_ ? wide_[k] : narrow_[k];
  }
  void set_column_at(std::uint64_t k, std::size_t column);
  /// Also widens or narrows the indices to suit.
  void set_cols(std::size_t cols);
  void store_values();

  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  bool dense_ = false;
  bool is_wide_ = false;
  bool ones_ = true;
  Buffer<double> values_;
  Buffer<std::uint64_t> starts_;
  Buffer<std::uint16_t> narrow_;
  Buffer<std::uint32_t> wide_;
};

}  // namespace longsteps
