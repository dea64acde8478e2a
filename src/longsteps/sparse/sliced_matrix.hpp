#pragma once

#include <vector>

#include "longsteps/core/memory.hpp"
#include "longsteps/kernels/sparse_pass.hpp"
#include "longsteps/sparse/csr.hpp"

namespace longsteps {

/// S A S, in the kernel's slices.
class SlicedMatrix {
 public:
  /// With `unit_diagonal`, the scales make the diagonal 1, and it is not stored.
  template <class Index>
  SlicedMatrix(const CsrView<Index>& matrix, std::span<const double> scales, bool unit_diagonal);

  [[nodiscard]] kernels::SlicedView view() const {
    return {runs_,           values_.data(), offsets_.data(),
            columns_.data(), ends_.data(),   unit_diagonal_ ? 1.0 : 0.0};
  }
  [[nodiscard]] std::size_t rows() const { return runs_.back().first_row; }
  /// What a step reads and writes, with its three vectors.
  [[nodiscard]] std::size_t bytes() const {
    return 8 * values_.size() + 4 * (columns_.size() + ends_.size()) + 24 * rows();
  }
  [[nodiscard]] bool mostly_regular() const { return 4 * columns_.size() < values_.size(); }

 private:
  template <class Index>
  bool extend_regular_run(const CsrView<Index>& matrix, std::span<const double> scales,
                          std::size_t first);
  template <class Index>
  bool begin_regular_run(const CsrView<Index>& matrix, std::span<const double> scales,
                         std::size_t first);
  template <class Index>
  void add_compressed(const CsrView<Index>& matrix, std::span<const double> scales,
                      std::size_t first);

  bool unit_diagonal_;
  std::vector<kernels::SliceRun> runs_;
  std::vector<std::int32_t> offsets_;
  Buffer<double> values_;
  Buffer<std::uint32_t> columns_;
  Buffer<std::uint32_t> ends_;
};

}  // namespace longsteps
