// The theorems of docs/theory-prox.md, with their induction unrolled into single terms.

#include "longsteps/proof/prox_proof.hpp"

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/multipliers.hpp"

namespace longsteps {
namespace {

/// Sends the terms of one identity, each times `scale`.
class ProximalTerms {
 public:
  ProximalTerms(const Node<Real>& tree, Criterion criterion, Real scale, TermSink& sink)
      : tree_(tree),
        sink_(sink),
        q_(tree.convexity.q),
        r_(tree.convexity.r),
        scale_(std::move(scale)),
        criterion_(criterion),
        last_(length_of(tree)),
        sigma_(tree.length + 1),
        delta_(tree.length + 1) {
    for_each_step(tree, [&](const Real& h) { inverse_steps_.push_back(1 / h); });
    // The step after N is never taken. For the gap it is aimed at x*, and otherwise it is a plain
    // one.
    inverse_steps_.push_back(criterion == Criterion::gap ? 1 / tree.rate : one_);
  }

  /// (F'), where u_N is the mean of the u_p that are tied to it.
  void gap_of_f() {
    const std::vector<Real> v = send_f_operand(tree_, 0, scale_);
    remove_psi_0();
    for (std::int64_t j = 0; j <= last_; ++j) {
      sink_.inequality(kStar, j, scale_ * v[j]);
      add_y(j, -v[j]);
      if (j > 0) sink_.add_subgradient(j, -sigma_[j]);
    }
    sink_.add_to_vector(kStar, 1);
    sink_.square(scale_ * r_ / (2 * tree_.convexity.Y(tree_.rate)));
  }

  /// (S') with no kappa.
  void gap_of_s() {
    send_s();
    send_E(kStar, last_, scale_ * tree_.rate);
  }

  /// (S'), with its end' written as squares and inequalities.
  void grad_dist_of_s() {
    send_s();
    const Real& u = tree_.rate;
    const Real y = tree_.convexity.Y(u);
    send_E(last_, kStar, scale_ * u);
    send_E(kStar, last_, scale_ * y);
    sink_.prox_inequality(last_, last_ + 1, scale_ * u * u);
    sink_.prox_inequality(last_ + 1, kStar, scale_ * (y + u) / r_);
    const Real from_star = scale_ * (y + q_ * u) / r_;
    sink_.prox_inequality(kStar, last_ + 1, from_star);
    sink_.add_point(last_ + 1, 1);
    sink_.square(from_star / 2);
  }

  /// (G'), and then F_N - |Gamma|^2 / 2, which the plain step shows to be at least 0.
  void grad_of_g() {
    send_tree(tree_, scale_);
    sink_.prox_inequality(last_, last_ + 1, scale_ * tree_.rate);
    sink_.prox_inequality(last_ + 1, kStar, scale_);
    sink_.inequality(last_, kStar, scale_);
    sink_.add_subgradient(last_ + 1, 1);
    sink_.square(scale_ / 2);
    sink_.add_point(last_, 1);
    sink_.add_to_vector(last_, -1);
    sink_.square(scale_ * q_ / (2 * r_));
  }

  void gap_ratio() {
    const Real& m = tree_.step;
    const Real& w = tree_.right->rate;
    const Real k = tree_.left->rate / ((m - 1) * (m - 1));
    const Real theta = (1 - q_ * m) / tree_.convexity.Y(w);
    const std::int64_t p = length_of(*tree_.left);
    send_tree(*tree_.left, scale_);
    const std::vector<Real> v = send_f_operand(*tree_.right, p + 1, scale_ * k);
    send_T(p, p + 1, v, scale_ * k * theta);
    send_T(kStar, p + 1, v, scale_ * k * (1 - theta));
    send_P(p, p, scale_ * k * theta * m);
    const Real c = scale_ * q_ * (tree_.left->rate + k * w * theta * (m - 1));
    sink_.inequality(kStar, p, c / r_);
    send_K_of_r(kStar, p, c * (1 + (1 - q_ * m) / (m - 1)) / (r_ * r_));
    add_y(p, m - 1);
    sink_.add_subgradient(p + 1, m);
    for (std::int64_t j = p + 1; j <= last_; ++j) {
      add_y(j, v[j - p - 1]);
      if (j < last_) sink_.add_subgradient(j + 1, sigma_[j + 1]);
    }
    sink_.square(scale_ * r_ * k / (2 * tree_.convexity.Y(w)));
  }

 private:
  /// scale * [lambda]' of a tree of kind s or g that starts at point 0.
  void send_tree(const Node<Real>& node, const Real& scale) {
    for_each_multiplier(
        node, 0, scale / r_,
        [&](std::int64_t i, std::int64_t j, const Real& weight) { send_E(i, j, weight); });
    send_ties(node, 0, scale / (r_ * r_));
  }

  /// The left side of (S'), with psi_0 removed.
  void send_s() {
    send_tree(tree_, scale_ * r_ * r_);
    std::int64_t j = 0;
    for_each_step_weight(tree_, 1, [&](const Real& c) {
      sink_.inequality(kStar, j, scale_ * r_ * c);
      sigma_[++j] = c;
    });
    remove_psi_0();
  }

  /// scale * [lambda]' of a tree of kind f that ends at N. It sets sigma, and returns the v_j.
  std::vector<Real> send_f_operand(const Node<Real>& node, std::int64_t first, const Real& scale) {
    std::vector<Real> v;
    for_each_weight(node, 1, [&](const Real& weight) { v.push_back(weight); });
    std::vector<Real> to_last(last_ + 1);  // lambda_pN, at the place p + 1 of its subgradient.
    for_each_multiplier(node, first, scale / r_,
                        [&](std::int64_t i, std::int64_t j, const Real& weight) {
                          if (j != last_) return send_E(i, j, weight);
                          sink_.inequality(i, j, weight);
                          to_last[i + 1] = weight * r_ / scale;
                        });
    const Real unit = scale / (r_ * r_);
    send_ties(node, first, unit);
    for (std::int64_t j = first + 1; j <= last_; ++j)
      sigma_[j] = (v[j - first - 1] + v.back() * to_last[j] / (r_ * node.rate)) / r_;
    // An f-join ties the end p of its left operand to every later step.
    for (std::int64_t p = first; p < last_; ++p) {
      if (to_last[p + 1] == 0) continue;
      const Real weight = unit * r_ * to_last[p + 1] / v.back();
      for (std::int64_t j = p; j < last_; ++j) send_P(p, j, weight * sigma_[j + 1]);
    }
    sink_.spread(to_last, unit / (2 * r_ * node.rate));
    return v;
  }

  /// weight * r T_i, over the operand of kind f.
  void send_T(std::int64_t i, std::int64_t first, const std::vector<Real>& v, const Real& weight) {
    for (std::int64_t j = first; j <= last_; ++j) {
      sink_.inequality(i, j, weight * v[j - first]);
      if (j < last_) send_K_of_r(i, j, weight * sigma_[j + 1]);
    }
  }

  /// weight * r^2 (P_ij + |u_i - u_j|^2 / 2)
  void send_K_of_r(std::int64_t i, std::int64_t j, const Real& weight) {
    i == kStar ? sink_.prox_inequality(kStar, j + 1, weight) : send_P(i, j, weight);
    add_u(i, one_);
    add_u(j, minus_one_);
    sink_.square(weight / 2);
  }

  void add_y(std::int64_t j, const Real& weight) {
    sink_.add_to_vector(j, weight / r_);
    sink_.add_point(j, -q_ * weight / r_);
  }

  /// Adds sign * r u_j to the vector that is to be squared.
  void add_u(std::int64_t j, const Real& sign) {
    if (j == kStar) return;
    if (j < last_ || criterion_ != Criterion::gap) return sink_.add_subgradient(j + 1, sign);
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

  /// weight * r^2 P_ij, with R_*j in the place of R_0j if the bound is from the distance.
  void send_P(std::int64_t i, std::int64_t j, const Real& weight) {
    const Real on_next = weight * inverse_steps_[i];
    const Real on_this = weight - on_next;
    const bool without_psi_0 = i == 0 && !starts_from_gap(criterion_);
    sink_.prox_inequality(i == last_ && criterion_ == Criterion::gap ? kStar : i + 1, j + 1,
                          on_next);
    sink_.prox_inequality(without_psi_0 ? kStar : i, j + 1, on_this);
    if (without_psi_0) delta_[j + 1] = delta_[j + 1] + on_this / scale_;
  }

  /// The P_ij of every s-join and g-join.
  void send_ties(const Node<Real>& node, std::int64_t first, const Real& unit) {
    for_each_s_join(node, first, [&](const SJoin& join) {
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
  Criterion criterion_;
  std::int64_t last_;
  std::vector<Real> inverse_steps_;
  std::vector<Real> sigma_;
  std::vector<Real> delta_;
};

}  // namespace

std::optional<Identity> proximal_identity(const Tree<Real>& tree, Criterion criterion) {
  if (tree->length == 0 || tree->kind == Kind::plain) return std::nullopt;
  const Node<Real>* first = tree.get();
  while (first->left->length > 0) first = first->left.get();
  const Real first_rate = rate_after(first->kind, Real(1), first->right->rate, 1, first->convexity);
  const Real loss = first_rate / (first_rate - 1);
  const auto identity = [&](const Real& factor, const Real& scale, auto send) {
    return Identity{criterion, factor, tree,
                    [=](TermSink& sink) { (ProximalTerms(*tree, criterion, scale, sink).*send)(); },
                    true};
  };
  const Real& rate = tree->rate;
  const Real squared = 1 / (rate * rate);
  const auto is = [&](Kind kind, Criterion its) { return tree->kind == kind && criterion == its; };
  if (is(Kind::f, Criterion::gap))
    return identity(loss / (2 * rate), 1 / rate, &ProximalTerms::gap_of_f);
  if (is(Kind::g, Criterion::grad)) return identity(2 / rate, 2 / rate, &ProximalTerms::grad_of_g);
  if (is(Kind::ratio, Criterion::gap_ratio))
    return identity(squared, squared, &ProximalTerms::gap_ratio);
  if (is(Kind::s, Criterion::grad_dist))
    return identity(loss * squared, 2 * squared, &ProximalTerms::grad_dist_of_s);
  if (!is(Kind::s, Criterion::gap) || tree->convexity.q != 0) return std::nullopt;
  return identity(loss / (4 * rate - 2), 1 / (2 * rate - 1), &ProximalTerms::gap_of_s);
}

}  // namespace longsteps
