#pragma once

// The few dense operations that the solver needs, on BLAS and LAPACK.

#include <cstddef>
#include <span>
#include <vector>

namespace longsteps::sdp {

/// Column-major.
class Dense {
 public:
  Dense() = default;
  Dense(std::size_t rows, std::size_t cols) : rows_(rows), cols_(cols), entries_(rows * cols) {}
  static Dense identity(std::size_t order, double scale = 1);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t cols() const { return cols_; }
  double& operator()(std::size_t i, std::size_t j) { return entries_[j * rows_ + i]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[j * rows_ + i]; }
  std::span<double> col(std::size_t j) { return {entries_.data() + j * rows_, rows_}; }
  [[nodiscard]] std::span<const double> col(std::size_t j) const {
    return {entries_.data() + j * rows_, rows_};
  }
  std::span<double> all() { return entries_; }
  [[nodiscard]] std::span<const double> all() const { return entries_; }

  void append_col(std::span<const double> column);
  /// Keeps the storage; the entries are then unspecified.
  void reshape(std::size_t rows, std::size_t cols);

 private:
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  std::vector<double> entries_;
};

enum class Op { plain, transposed };

Dense product(const Dense& a, Op op_a, const Dense& b, Op op_b);
inline Dense operator*(const Dense& a, const Dense& b) {
  return product(a, Op::plain, b, Op::plain);
}
/// a' b
inline Dense inner_products(const Dense& a, const Dense& b) {
  return product(a, Op::transposed, b, Op::plain);
}
/// The lower triangle of a' a.
void lower_gram(const Dense& a, Dense& out);
/// out_k = a_k . a_first for the columns k from `first` on.
void column_products(const Dense& a, std::size_t first, std::span<double> out);
/// a s a' for a symmetric s, or a' s a.
Dense congruent(const Dense& a, Op op, const Dense& s);

double dot(std::span<const double> a, std::span<const double> b);
double norm(std::span<const double> a);
/// u' matrix v
double bilinear(std::span<const double> u, const Dense& matrix, std::span<const double> v);
/// y += scale * x
void add_scaled(std::span<double> y, double scale, std::span<const double> x);
/// matrix += scale * (u v' + v u') / 2
void add_symmetric(Dense& matrix, double scale, std::span<const double> u,
                   std::span<const double> v);
void symmetrise(Dense& matrix);

/// Replaces the lower triangle by its Cholesky factor. Returns false if it has none.
bool factor_lower(Dense& matrix);
/// The same, and clears the upper triangle.
bool cholesky(Dense& matrix);
/// Solves in place with a lower factor, or with its transpose.
void solve_lower(const Dense& factor, Op op, std::span<double> vector);
/// The same for each column, on as many of its first rows as the factor has.
void solve_lower(const Dense& factor, Dense& columns);

/// The QR factorisation of a tall matrix A.
class Qr {
 public:
  Qr() = default;
  explicit Qr(Dense matrix);
  [[nodiscard]] std::size_t rows() const { return factors_.rows(); }
  [[nodiscard]] std::size_t cols() const { return factors_.cols(); }

  /// Solves [I A; A' 0] [r; x] = [top; bottom] in place, without forming A'A.
  void solve_augmented(std::span<double> top, std::span<double> bottom) const;

 private:
  void reflect(std::size_t j, std::span<double> vector) const;

  Dense factors_;
  std::vector<double> scales_;
};

/// Eigenvalues in increasing order; empty on failure. With `vectors`, they replace the matrix.
std::vector<double> eigenvalues(Dense& matrix, bool vectors);

}  // namespace longsteps::sdp
