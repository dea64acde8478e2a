// The theorems of docs/theory-prox.md, with their induction unrolled into single terms.

#include "longsteps/proof/prox_proof.hpp"

#include "longsteps/proof/multipliers.hpp"

namespace longsteps {
namespace {

/// Sends the terms of one identity, each times `scale`.
class ProximalTerms {
 public:
  ProximalTerms(const Node<Real>& tree, Real scale, TermSink& sink)
      : tree_(tree),
        sink_(sink),
        q_(tree.convexity.q),
        r_(tree.convexity.r),
        scale_(std::move(scale)),
        last_(length_of(tree)),
        sigma_(tree.length + 1),
        delta_(tree.length + 1) {
    for_each_step(tree, [&](const Real& h) { inverse_steps_.push_back(1 / h); });
  }

  /// (F'), where u_N is the mean of the u_p that are tied to it.
  void gap_of_f() {
    std::vector<Real> v;
    for_each_weight(tree_, 1, [&](const Real& weight) { v.push_back(weight); });
    std::vector<Real> to_last(last_ + 1);  // lambda_pN, at the place p + 1 of its subgradient.
    for_each_multiplier(tree_, 0, scale_ / r_,
                        [&](std::int64_t i, std::int64_t j, const Real& weight) {
                          if (j != last_) return send_E(i, j, weight);
                          sink_.inequality(i, j, weight);
                          to_last[i + 1] = weight * r_ / scale_;
                        });
    const Real unit = scale_ / (r_ * r_);
    send_ties(unit);
    for (std::int64_t j = 1; j <= last_; ++j)
      sigma_[j] = (v[j - 1] + v.back() * to_last[j] / (r_ * tree_.rate)) / r_;
    // An f-join ties the end p of its left operand to every later step.
    for (std::int64_t p = 0; p < last_; ++p) {
      if (to_last[p + 1] == 0) continue;
      const Real weight = unit * r_ * to_last[p + 1] / v.back();
      for (std::int64_t j = p; j < last_; ++j) send_P(p, j, weight * sigma_[j + 1]);
    }
    sink_.spread(to_last, unit / (2 * r_ * tree_.rate));
    remove_psi_0();
    for (std::int64_t j = 0; j <= last_; ++j) {
      sink_.inequality(kStar, j, scale_ * v[j]);
      sink_.add_to_vector(j, -v[j] / r_);
      sink_.add_point(j, q_ * v[j] / r_);
      if (j > 0) sink_.add_subgradient(j, -sigma_[j]);
    }
    sink_.add_to_vector(kStar, 1);
    sink_.square(scale_ * r_ / (2 * tree_.convexity.Y(tree_.rate)));
  }

  /// (S') with no kappa, where a last step of length U is aimed at x*.
  void gap_of_s() {
    inverse_steps_.push_back(1 / tree_.rate);
    for_each_multiplier(tree_, 0, scale_, [&](std::int64_t i, std::int64_t j, const Real& weight) {
      send_E(i, j, weight);
    });
    send_ties(scale_);
    for (std::int64_t j = 0; j < last_; ++j) {
      sigma_[j + 1] = 1 / inverse_steps_[j];
      sink_.inequality(kStar, j, scale_ * sigma_[j + 1]);
    }
    remove_psi_0();
    send_E(kStar, last_, scale_ * tree_.rate);
  }

 private:
  /// Adds sign * r u_j to the vector that is to be squared.
  void add_u(std::int64_t j, const Real& sign) {
    if (j == kStar) return;
    if (j < last_) return sink_.add_subgradient(j + 1, sign);
    sink_.add_point(j, sign * inverse_steps_[j]);
    sink_.add_to_vector(j, -sign);
  }

  /// weight * r E_ij
  void send_E(std::int64_t i, std::int64_t j, const Real& weight) {
    sink_.inequality(i, j, weight);
    add_u(i, one_);
    add_u(j, minus_one_);
    sink_.square(weight * to_square_);
  }

  /// weight * r^2 P_ij, with R_*j in the place of R_0j.
  void send_P(std::int64_t i, std::int64_t j, const Real& weight) {
    const Real on_next = weight * inverse_steps_[i];
    const Real on_this = weight - on_next;
    sink_.prox_inequality(i == last_ ? kStar : i + 1, j + 1, on_next);
    sink_.prox_inequality(i == 0 ? kStar : i, j + 1, on_this);
    if (i == 0) delta_[j + 1] = delta_[j + 1] + on_this / scale_;
  }

  /// The P_ij of every s-join.
  void send_ties(const Real& unit) {
    for_each_s_join(tree_, [&](const SJoin& join) {
      std::int64_t j = join.p;
      const auto tie = [&](const Real& c) {
        send_P(join.p, j, c * join.p_to_each);
        send_P(join.e, j++, c * join.e_to_each);
      };
      tie(unit * join.m);
      for_each_step_weight(*join.right, unit, tie);
    });
  }

  /// sigma_j (R_*j + |s_j|^2 / 2), with the squares completed.
  void remove_psi_0() {
    for (std::int64_t j = 1; j <= last_; ++j) {
      sink_.prox_inequality(kStar, j, scale_ * sigma_[j]);
      sink_.add_subgradient(j, sigma_[j]);
      sink_.add_to_vector(kStar, -delta_[j]);
      sink_.square(scale_ / (2 * sigma_[j]));
    }
  }

  const Node<Real>& tree_;
  TermSink& sink_;
  const Real& q_;
  const Real& r_;
  Real scale_;
  Real one_{1};
  Real minus_one_{-1};
  Real to_square_ = 1 / (2 * r_);
  std::int64_t last_;
  std::vector<Real> inverse_steps_;
  std::vector<Real> sigma_;
  std::vector<Real> delta_;
};

}  // namespace

std::optional<Identity> proximal_identity(const Tree<Real>& tree, Criterion criterion) {
  if (tree->length == 0 || criterion != Criterion::gap) return std::nullopt;
  const Node<Real>* first = tree.get();
  while (first->left->length > 0) first = first->left.get();
  const Real first_rate = rate_after(first->kind, Real(1), first->right->rate, 1, first->convexity);
  const Real loss = first_rate / (first_rate - 1);
  const auto identity = [&](const Real& factor, const Real& scale, auto send) {
    return Identity{criterion, factor, tree,
                    [=](TermSink& sink) { (ProximalTerms(*tree, scale, sink).*send)(); }, true};
  };
  const Real& rate = tree->rate;
  if (tree->kind == Kind::f) return identity(loss / (2 * rate), 1 / rate, &ProximalTerms::gap_of_f);
  if (tree->kind != Kind::s || tree->convexity.q != 0) return std::nullopt;
  return identity(loss / (4 * rate - 2), 1 / (2 * rate - 1), &ProximalTerms::gap_of_s);
}

}  // namespace longsteps
