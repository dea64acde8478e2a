#pragma once

// Long steps as the preconditioner of Eigen's conjugate gradients. Only this header needs Eigen.

#include <Eigen/SparseCore>
#include <optional>

#include "longsteps/sparse/system.hpp"

namespace longsteps {

/// `compute` throws Error for a matrix that is not symmetric with a positive diagonal. A matrix
/// that holds only one triangle is taken for the symmetric one.
class EigenPreconditioner {
 public:
  SystemOptions options;  ///< Set them before `compute`.

  template <class Matrix>
  EigenPreconditioner& compute(const Matrix& matrix) {
    using Index = typename Matrix::StorageIndex;
    // The columns of a symmetric matrix are its rows, so either order of storage will do.
    const Eigen::Ref<const Eigen::SparseMatrix<
                         double, Matrix::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor, Index>,
                     Eigen::StandardCompressedFormat>
        packed(matrix);
    const auto entries = static_cast<std::size_t>(packed.nonZeros());
    CsrView<Index> view{{packed.outerIndexPtr(), static_cast<std::size_t>(packed.outerSize()) + 1},
                        {packed.innerIndexPtr(), entries},
                        {packed.valuePtr(), entries}};
    if (!view.uses_both_sides()) view.stored = Stored::triangle;
    system_.emplace(view, options);
    return *this;
  }
  template <class Matrix>
  EigenPreconditioner& analyzePattern(const Matrix& /*matrix*/) {
    return *this;
  }
  template <class Matrix>
  EigenPreconditioner& factorize(const Matrix& matrix) {
    return compute(matrix);
  }

  [[nodiscard]] Eigen::VectorXd solve(const Eigen::Ref<const Eigen::VectorXd>& b) const {
    Eigen::VectorXd out(b.size());
    const auto size = static_cast<std::size_t>(b.size());
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): it throws before `compute`.
    system_.value().apply({b.data(), size}, {out.data(), size});
    return out;
  }

  [[nodiscard]] static Eigen::ComputationInfo info() { return Eigen::Success; }

 private:
  std::optional<System> system_;
};

}  // namespace longsteps
