#pragma once

#include <cstdint>
#include <span>

namespace longsteps {

enum class Stored {
  whole,
  triangle,  ///< The diagonal and either side of it.
};

/// A square matrix in compressed sparse rows: row i has the entries from starts[i] up to
/// starts[i + 1]. Columns count from 0 and may come in any order. Repeated entries are summed.
template <class Index>
struct CsrView {
  std::span<const Index> starts;
  std::span<const Index> columns;
  std::span<const double> values;
  Stored stored = Stored::whole;
  int first_row = 0;  ///< What messages call the first row.

  [[nodiscard]] std::size_t rows() const { return starts.empty() ? 0 : starts.size() - 1; }

  /// Calls visit(column, value) for each entry of the row.
  template <class Visit>
  void for_each(std::size_t row, Visit visit) const {
    for (Index k = starts[row]; k < starts[row + 1]; ++k)
      visit(static_cast<std::size_t>(columns[k]), values[k]);
  }

  /// Whether it has entries both above and below its diagonal.
  [[nodiscard]] bool uses_both_sides() const {
    bool above = false;
    bool below = false;
    for (std::size_t i = 0; i < rows() && !(above && below); ++i) {
      for_each(i, [&](std::size_t j, double a) { (j > i ? above : below) |= j != i && a != 0; });
    }
    return above && below;
  }
};

}  // namespace longsteps
