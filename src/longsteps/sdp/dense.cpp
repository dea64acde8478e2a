#include "longsteps/sdp/dense.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "longsteps/core/limits.hpp"

namespace longsteps::sdp {
namespace {

int count(std::size_t size) { return static_cast<int>(size); }
int stride(const Dense& matrix) { return std::max(1, count(matrix.rows())); }
CBLAS_TRANSPOSE blas(Op op) { return op == Op::plain ? CblasNoTrans : CblasTrans; }

}  // namespace

Dense Dense::identity(std::size_t order, double scale) {
  Dense matrix(order, order);
  for (std::size_t i = 0; i < order; ++i) matrix(i, i) = scale;
  return matrix;
}

void Dense::append_col(std::span<const double> column) {
  rows_ = column.size();
  ++cols_;
  entries_.insert(entries_.end(), column.begin(), column.end());
}

void Dense::reshape(std::size_t rows, std::size_t cols) {
  require_memory(8 * static_cast<double>(rows * cols), "the solver", "use fewer steps");
  rows_ = rows;
  cols_ = cols;
  if (rows * cols > entries_.capacity()) entries_ = std::vector<double>();  // Never hold both.
  entries_.resize(rows * cols);
}

Dense product(const Dense& a, Op op_a, const Dense& b, Op op_b) {
  Dense out(op_a == Op::plain ? a.rows() : a.cols(), op_b == Op::plain ? b.cols() : b.rows());
  cblas_dgemm(CblasColMajor, blas(op_a), blas(op_b), count(out.rows()), count(out.cols()),
              count(op_a == Op::plain ? a.cols() : a.rows()), 1, a.all().data(), stride(a),
              b.all().data(), stride(b), 0, out.all().data(), stride(out));
  return out;
}

void lower_gram(const Dense& a, Dense& out) {
  out.reshape(a.cols(), a.cols());
  cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, count(a.cols()), count(a.rows()), 1,
              a.all().data(), stride(a), 0, out.all().data(), stride(out));
}

void column_products(const Dense& a, std::size_t first, std::span<double> out) {
  cblas_dgemv(CblasColMajor, CblasTrans, count(a.rows()), count(a.cols() - first), 1,
              a.col(first).data(), stride(a), a.col(first).data(), 1, 0, &out[first], 1);
}

Dense congruent(const Dense& a, Op op, const Dense& s) {
  Dense out = product(product(a, op, s, Op::plain), Op::plain, a,
                      op == Op::plain ? Op::transposed : Op::plain);
  symmetrise(out);
  return out;
}

double dot(std::span<const double> a, std::span<const double> b) {
  return cblas_ddot(count(a.size()), a.data(), 1, b.data(), 1);
}

double norm(std::span<const double> a) { return cblas_dnrm2(count(a.size()), a.data(), 1); }

double bilinear(std::span<const double> u, const Dense& matrix, std::span<const double> v) {
  double sum = 0;
  for (std::size_t j = 0; j < v.size(); ++j) {
    if (v[j] != 0) sum += v[j] * dot(u, matrix.col(j));
  }
  return sum;
}

void add_scaled(std::span<double> y, double scale, std::span<const double> x) {
  cblas_daxpy(count(x.size()), scale, x.data(), 1, y.data(), 1);
}

void add_symmetric(Dense& matrix, double scale, std::span<const double> u,
                   std::span<const double> v) {
  for (std::size_t j = 0; j < matrix.cols(); ++j) {
    add_scaled(matrix.col(j), scale * v[j] / 2, u);
    add_scaled(matrix.col(j), scale * u[j] / 2, v);
  }
}

void symmetrise(Dense& matrix) {
  for (std::size_t j = 0; j < matrix.cols(); ++j) {
    for (std::size_t i = 0; i < j; ++i)
      matrix(i, j) = matrix(j, i) = (matrix(i, j) + matrix(j, i)) / 2;
  }
}

bool factor_lower(Dense& matrix) {
  const std::size_t order = matrix.rows();
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', count(order), matrix.all().data(),
                             stride(matrix)) == 0 &&
         (order == 0 || std::isfinite(matrix(order - 1, order - 1)));
}

bool cholesky(Dense& matrix) {
  for (std::size_t j = 0; j < matrix.cols(); ++j) std::ranges::fill(matrix.col(j).first(j), 0.0);
  return factor_lower(matrix);
}

void solve_lower(const Dense& factor, Op op, std::span<double> vector) {
  cblas_dtrsv(CblasColMajor, CblasLower, blas(op), CblasNonUnit, count(factor.rows()),
              factor.all().data(), stride(factor), vector.data(), 1);
}

void solve_lower(const Dense& factor, Dense& columns) {
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit,
              count(factor.rows()), count(columns.cols()), 1, factor.all().data(), stride(factor),
              columns.all().data(), stride(columns));
}

Qr::Qr(Dense matrix) : factors_(std::move(matrix)), scales_(cols()) {
  std::vector<double> work(64 * cols());
  LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, count(rows()), count(cols()), factors_.all().data(),
                      stride(factors_), scales_.data(), work.data(), count(work.size()));
}

void Qr::reflect(std::size_t j, std::span<double> vector) const {
  const std::span<const double> tail = factors_.col(j).subspan(j + 1);
  const double share = scales_[j] * (vector[j] + dot(tail, vector.subspan(j + 1)));
  vector[j] -= share;
  add_scaled(vector.subspan(j + 1), -share, tail);
}

void Qr::solve_augmented(std::span<double> top, std::span<double> bottom) const {
  const auto solve_upper = [&](Op op) {
    cblas_dtrsv(CblasColMajor, CblasUpper, blas(op), CblasNonUnit, count(cols()),
                factors_.all().data(), stride(factors_), bottom.data(), 1);
  };
  solve_upper(Op::transposed);
  for (std::size_t j = 0; j < cols(); ++j) reflect(j, top);
  for (std::size_t j = 0; j < cols(); ++j) {
    const double along = std::exchange(top[j], bottom[j]);
    bottom[j] = along - bottom[j];
  }
  for (std::size_t j = cols(); j-- > 0;) reflect(j, top);
  solve_upper(Op::plain);
}

std::vector<double> eigenvalues(Dense& matrix, bool vectors) {
  std::vector<double> values(matrix.rows());
  const int failure =
      LAPACKE_dsyevd(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'L', count(matrix.rows()),
                     matrix.all().data(), stride(matrix), values.data());
  return failure == 0 ? values : std::vector<double>();
}

}  // namespace longsteps::sdp
