#pragma once

// What one look at a matrix shows: whether it is fit to solve, and bounds on its eigenvalues.

#include <vector>

#include "longsteps/core/memory.hpp"
#include "longsteps/sparse/csr.hpp"

namespace longsteps {

struct Survey {
  /// s, for the scaled matrix S A S. Under Jacobi's scaling it is 1 / sqrt(a_ii), and otherwise 1.
  Buffer<double> scales;
  double least_diagonal = 0;
  double largest_diagonal = 0;
  /// Gershgorin's discs put the eigenvalues of the scaled matrix between these. mu may be negative.
  double mu = 0;
  double L = 0;
  double mean_margin = 0;  ///< The mean over the rows of what `mu` is the least of.
  std::size_t bandwidth = 0;
};

/// Throws Error unless the view is well formed, with finite values.
template <class Index>
void check_view(const CsrView<Index>& matrix);

/// Throws Error, naming the row, unless the matrix is symmetric with a positive diagonal.
template <class Index>
Survey survey(const CsrView<Index>& matrix, bool jacobi);

/// A matrix that owns its arrays.
template <class Index>
struct Csr {
  std::vector<Index> starts;
  std::vector<Index> columns;
  std::vector<double> values;

  [[nodiscard]] CsrView<Index> view(int first_row = 0) const {
    return {starts, columns, values, Stored::whole, first_row};
  }

  /// `each_entry(add)` must call add(row, column, value) for every entry. It is called twice.
  template <class EachEntry>
  static Csr of(std::size_t rows, const EachEntry& each_entry) {
    Csr made{std::vector<Index>(rows + 2), {}, {}};
    each_entry([&](std::size_t i, std::size_t, double) { ++made.starts[i + 2]; });
    for (std::size_t i = 2; i < made.starts.size(); ++i) made.starts[i] += made.starts[i - 1];
    made.columns.resize(made.starts.back());
    made.values.resize(made.starts.back());
    each_entry([&](std::size_t i, std::size_t j, double a) {
      const Index k = made.starts[i + 1]++;
      made.columns[k] = static_cast<Index>(j);
      made.values[k] = a;
    });
    made.starts.pop_back();
    return made;
  }
};

/// The whole matrix of a checked triangle.
template <class Index>
Csr<std::int64_t> mirrored(const CsrView<Index>& triangle);

}  // namespace longsteps
