#include "peers/rivals.hpp"

#include <cblas.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <cmath>

namespace longsteps::bench {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

auto mapped(std::span<const double> values) {
  return Eigen::Map<const VectorXd>(values.data(), static_cast<Index>(values.size()));
}

void margins_to_slopes(VectorXd& margins, std::span<const double> targets) {
  const auto b = mapped(targets);
  margins.array() = -b.array() / (1 + (b.array() * margins.array()).exp());
}

}  // namespace

GradientCall two_dgemv(const Dataset& data, bool vector_exp) {
  const auto rows = static_cast<int>(data.features.rows());
  const auto cols = static_cast<int>(data.features.cols());
  return [=, &data, z = VectorXd(rows)](std::span<const double> w, std::span<double> g) mutable {
    const double* a = data.features.view().values;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, rows, cols, 1, a, cols, w.data(), 1, 0, z.data(), 1);
    if (vector_exp) {
      margins_to_slopes(z, data.targets);
    } else {
      for (int i = 0; i < rows; ++i)
        z[i] = -data.targets[i] / (1 + std::exp(data.targets[i] * z[i]));
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, rows, cols, 1.0 / rows, a, cols, z.data(), 1, 0,
                g.data(), 1);
  };
}

GradientCall eigen_sparse(const Dataset& data) {
  const auto rows = static_cast<Index>(data.features.rows());
  const auto cols = static_cast<Index>(data.features.cols());
  Eigen::SparseMatrix<double, Eigen::RowMajor> a(rows, cols);
  a.reserve(static_cast<Index>(data.features.stored()));
  for (Index i = 0; i < rows; ++i) {
    a.startVec(i);
    data.features.for_each(
        i, [&](std::size_t j, double value) { a.insertBack(i, static_cast<Index>(j)) = value; });
  }
  a.finalize();
  return [=, &data, z = VectorXd(rows)](std::span<const double> w, std::span<double> g) mutable {
    z.noalias() = a * mapped(w);
    margins_to_slopes(z, data.targets);
    Eigen::Map<VectorXd> gradient(g.data(), cols);
    gradient.noalias() = a.transpose() * z;
    gradient /= static_cast<double>(rows);
  };
}

GradientCall plain_read(const Dataset& data) {
  return [&data](std::span<const double>, std::span<double> g) {
    // Four streams at once read faster than one, and the limit should be the higher figure.
    const auto quarter = static_cast<Index>(data.features.stored() / 4);
    const Eigen::Map<const Eigen::MatrixX4d> parts(data.features.view().values, quarter, 4);
    g[0] = (parts.col(0) + parts.col(1) + parts.col(2) + parts.col(3)).sum();
  };
}

}  // namespace longsteps::bench
