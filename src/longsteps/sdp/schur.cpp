#include "longsteps/sdp/schur.hpp"

#include <algorithm>
#include <numbers>

namespace longsteps::sdp {
namespace {

Dense rows_of(const Dense& matrix, std::size_t first, std::size_t count) {
  Dense part(count, matrix.cols());
  for (std::size_t j = 0; j < matrix.cols(); ++j)
    std::ranges::copy(matrix.col(j).subspan(first, count), part.col(j).begin());
  return part;
}

/// Inner products among the rows' vectors, over some of the coordinates.
struct Products {
  Products(const Dense& lefts, const Dense& rights)
      : left_left(inner_products(lefts, lefts)),
        left_right(inner_products(lefts, rights)),
        right_left(inner_products(rights, lefts)) {}
  Dense left_left;
  Dense left_right;
  Dense right_left;
};

}  // namespace

bool Schur::factor(const Dense& scaling, std::size_t split, double damping) {
  split_ = split;
  if (split > 0) {
    lower_gram(scaling, rotation_);
    if (eigenvalues(rotation_, true).empty()) return false;
  }
  const Dense rotated = split > 0 ? scaling * rotation_ : scaling;
  lefts_ = inner_products(rotated, program_.lefts);
  rights_ = inner_products(rotated, program_.rights);
  assemble(damping);
  if (!factor_lower(factor_)) return false;
  factor_border();
  return true;
}

void Schur::assemble(double damping) {
  // Each row has rank two, so M_kl = ((u_k.u_l)(v_k.v_l) + (u_k.v_l)(v_k.u_l)) / 2, plus
  // s_k / lambda_k on the diagonal. Every product is a small part plus a large one, and the large
  // times the large is left out.
  const std::size_t count = program_.rows.size();
  const std::size_t small = lefts_.rows() - split_;
  const Dense small_rights = rows_of(rights_, 0, small);
  const Dense large_rights = rows_of(rights_, small, split_);
  const Products s(rows_of(lefts_, 0, small), small_rights);
  const std::optional<Products> b =
      split_ > 0 ? std::optional(Products(rows_of(lefts_, small, split_), large_rights))
                 : std::nullopt;
  std::vector<unsigned> left(count);
  for (std::size_t k = 0; k < count; ++k) left[k] = static_cast<unsigned>(program_.rows[k].left);
  lower_gram(small_rights, factor_);
  std::vector<double> large_vv(count);
  for (std::size_t l = 0; l < count; ++l) {
    const std::span<double> column = factor_.col(l);
    const std::span<const double> uu = s.left_left.col(left[l]);
    const std::span<const double> uv = s.left_right.col(l);
    const std::span<const double> vu = s.right_left.col(left[l]);
    if (b) {
      column_products(large_rights, l, large_vv);
      const std::span<const double> large_uu = b->left_left.col(left[l]);
      const std::span<const double> large_uv = b->left_right.col(l);
      const std::span<const double> large_vu = b->right_left.col(left[l]);
      for (std::size_t k = l; k < count; ++k) {
        const unsigned u = left[k];
        column[k] = ((uu[u] + large_uu[u]) * column[k] + uu[u] * large_vv[k] +
                     (uv[u] + large_uv[u]) * vu[k] + uv[u] * large_vu[k]) /
                    2;
      }
    } else {
      for (std::size_t k = l; k < count; ++k)
        column[k] = (uu[left[k]] * column[k] + uv[left[k]] * vu[k]) / 2;
    }
    column[l] = column[l] * (1 + damping) + point_.slacks[l] / point_.multipliers[l];
  }
}

/// Calls visit(column of the border, a, b, weight) for an orthonormal basis of the split block,
/// whose matrices have `weight` at (a, b) and at (b, a).
template <class Visit>
void Schur::for_each_split_entry(Visit visit) const {
  std::size_t column = program_.free_objective.size();
  for (std::size_t a = lefts_.rows() - split_; a < lefts_.rows(); ++a) {
    for (std::size_t b = a; b < lefts_.rows(); ++b)
      visit(column++, a, b, a == b ? 1 : 1 / std::numbers::sqrt2);
  }
}

void Schur::factor_border() {
  const std::vector<Row>& rows = program_.rows;
  const std::size_t free = program_.free_objective.size();
  const std::size_t entries = split_ * (split_ + 1) / 2;
  Dense border(rows.size() + entries, free + entries);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k].plus != kNoVariable) border(k, rows[k].plus) = rows[k].weight;
    if (rows[k].minus != kNoVariable) border(k, rows[k].minus) = -rows[k].weight;
  }
  for_each_split_entry([&](std::size_t column, std::size_t a, std::size_t b, double weight) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::span<const double> u = lefts_.col(rows[k].left);
      border(k, column) = weight * (u[a] * rights_(b, k) + (a == b ? 0 : u[b] * rights_(a, k)));
    }
    border(rows.size() + column - free, column) = 1;
  });
  solve_lower(factor_, border);
  border_ = Qr(std::move(border));
}

Point Schur::solve(std::vector<double> rows, std::vector<double> free_terms) const {
  const std::size_t count = rows.size();
  solve_lower(factor_, Op::plain, rows);
  rows.resize(border_.rows());
  free_terms.resize(border_.cols());
  border_.solve_augmented(rows, free_terms);
  rows.resize(count);
  solve_lower(factor_, Op::transposed, rows);

  Point change{program_.adjoint(lefts_, rights_, rows), free_terms, rows,
               Dense(lefts_.rows(), lefts_.rows()), rows};
  change.free.resize(program_.free_objective.size());
  add_scaled(change.dual.all(), -1, change.gram.all());
  for (std::size_t k = 0; k < count; ++k)
    change.slacks[k] *= -point_.slacks[k] / point_.multipliers[k];
  if (split_ == 0) return change;
  // The multipliers give this block only through heavy cancellation.
  for_each_split_entry([&](std::size_t column, std::size_t a, std::size_t b, double weight) {
    change.gram(a, b) = change.gram(b, a) = weight * free_terms[column];
  });
  change.gram = congruent(rotation_, Op::plain, change.gram);
  change.dual = congruent(rotation_, Op::plain, change.dual);
  return change;
}

std::vector<double> Schur::apply(const Dense& matrix) const {
  return program_.apply(lefts_, rights_,
                        split_ > 0 ? congruent(rotation_, Op::transposed, matrix) : matrix);
}

}  // namespace longsteps::sdp
