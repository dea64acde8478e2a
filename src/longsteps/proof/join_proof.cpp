#include "longsteps/proof/join_proof.hpp"

#include "longsteps/proof/multipliers.hpp"
#include "longsteps/proof/prox_proof.hpp"

namespace longsteps {
namespace {

/// Sends the terms of one identity, each times `scale`. With z = (x - g) / r and y = (g - q x) / r,
/// the identities weigh C_ij = Q_ij / r.
class Terms {
 public:
  Terms(const Convexity<Real>& convexity, Real scale, TermSink& sink)
      : c_(convexity), q_(c_.q), r_(c_.r), scale_(std::move(scale)), sink_(sink) {}

  /// f: [lambda] + r sum v_j C_*j + r |x_0 - sum v_j y_j|^2 / (2 Y(W)) = D^2 / 2 - W f_N.
  void gap_of_f(const Node<Real>& tree) {
    multipliers(tree, 0, 1);
    std::int64_t j = 0;
    for_each_weight(tree, 1, [&](const Real& v) {
      sink_.inequality(kStar, j, scale_ * v);
      add_y(j++, -v);
    });
    sink_.add_point(0, 1);
    square(r_ / c_.Y(tree.rate));
  }

  /// g: [lambda] + r C_N* + q r |z_N|^2 / 2 = f_0 - W |g_N|^2 / 2.
  void grad_of_g(const Node<Real>& tree, std::int64_t first) {
    const std::int64_t last = first + length_of(tree);
    multipliers(tree, first, 1);
    inequality(last, kStar, r_);
    add_z(last, 1);
    square(q_ * r_);
  }

  /// s: T + (e - q W + r H) C_*N + r |z_N - H y_N|^2 / 2 = D^2 / 2 - W f_N, where H = U - 1 and
  /// W = 1 + 2H + q H^2.
  void gap_of_s(const Node<Real>& tree, const Real& w) {
    const Real h = tree.rate - 1;
    common_to_s(tree, 0, e_of(tree.rate) - q_ * w + r_ * h);
    add_z(length_of(tree), 1);
    add_y(length_of(tree), -h);
    square(r_);
  }

  /// s: T + r U C_N* + r Y C_*N + (Y^2 - q^2 U^2) |z_N|^2 / 2 = (D^2 - U^2 |g_N|^2) / 2.
  void grad_dist_of_s(const Node<Real>& tree) {
    const Real y = c_.Y(tree.rate);
    common_to_s(tree, r_ * tree.rate, r_ * y);
    add_z(length_of(tree), 1);
    square(r_ * (y + q_ * tree.rate));
  }

  /// s: T + (U - Y) (Y C_N* + q U C_*N + (U + Y) |y_N|^2 / 2) = (D^2 - Y^2 |x_N|^2) / 2.
  void dist_of_s(const Node<Real>& tree) {
    const Real y = c_.Y(tree.rate);
    const Real difference = r_ * (tree.rate - 1);
    common_to_s(tree, difference * y, difference * q_ * tree.rate);
    add_y(length_of(tree), 1);
    square(difference * (tree.rate + y));
  }

  /// s, with no kappa: [(1 + w) [lambda] + sum h_i (Q_0i + w Q_Ni) + Q_0N] / U + Q_N* + a square
  /// = f_0 - (2U - 1) |g_N|^2 / 2, where w = H / U.
  void grad_of_s(const Node<Real>& tree) {
    const Real& u = tree.rate;
    const Real w = (u - 1) / u;
    const std::int64_t last = length_of(tree);
    multipliers(tree, 0, (1 + w) / u);
    std::int64_t i = 0;
    for_each_step(tree, [&](const Real& h) {
      inequality(0, i, h / u);
      inequality(last, i, w * h / u);
      sink_.add_to_vector(i++, h);
    });
    inequality(0, last, 1 / u);
    inequality(last, kStar, 1);
    sink_.add_to_vector(0, -u);
    sink_.add_to_vector(last, 1);
    square(1 / (u * u));
  }

  /// dist: T + 2 Y U C_n* + (e + Y U) C_*n = (D^2 - rate^2 |x_N|^2) / 2, where n = N - 1.
  void dist(const Node<Real>& tree) {
    const Real& u = tree.left->rate;
    common_to_s(*tree.left, 2 * c_.Y(u) * u, e_of(u) + c_.Y(u) * u);
  }

  /// gap-ratio, with k = V / (m - 1)^2 and u = (1 - q m) / Y(W):
  /// [lambda(b)] + k [lambda(c)] + r k sum v_j (u C_pj + (1 - u) C_*j) + q (V + k W u (m - 1)) C_*p
  /// + r k |(m - 1) y_p + sum v_j y_j|^2 / (2 Y(W)) = f_0 - k W f_N.
  void gap_ratio(const Node<Real>& tree) {
    const Real& w = tree.right->rate;
    const Real beyond = tree.step - 1;
    const Real k = tree.left->rate / (beyond * beyond);
    const Real u = (1 - q_ * tree.step) / c_.Y(w);
    const std::int64_t p = length_of(*tree.left);
    multipliers(*tree.left, 0, 1);
    multipliers(*tree.right, p + 1, k);
    std::int64_t j = p;
    for_each_weight(*tree.right, 1, [&](const Real& v) {
      inequality(p, ++j, r_ * k * v * u);
      inequality(kStar, j, r_ * k * v * (1 - u));
      add_y(j, v);
    });
    inequality(kStar, p, q_ * (tree.left->rate + k * w * u * beyond));
    add_y(p, beyond);
    square(r_ * k / c_.Y(w));
  }

 private:
  [[nodiscard]] Real e_of(const Real& u) const { return r_ * c_.Y(u) + q_ * u * u; }

  /// T = r^2 ([lambda] + sum c_i C_*i), and these multiples of C_N* and C_*N.
  void common_to_s(const Node<Real>& tree, const Real& to_star, const Real& from_star) {
    multipliers(tree, 0, r_ * r_);
    std::int64_t i = 0;
    for_each_step_weight(tree, scale_ * r_,
                         [&](const Real& c) { sink_.inequality(kStar, i++, c); });
    inequality(i, kStar, to_star);
    inequality(kStar, i, from_star);
  }

  void multipliers(const Node<Real>& tree, std::int64_t first, const Real& weight) {
    send_multipliers(tree, first, scale_ * weight / r_, sink_);
  }
  void inequality(std::int64_t i, std::int64_t j, const Real& weight) {
    if (weight != 0) sink_.inequality(i, j, scale_ * weight / r_);
  }
  void add_y(std::int64_t j, const Real& weight) {
    sink_.add_to_vector(j, weight / r_);
    if (q_ != 0) sink_.add_point(j, -q_ * weight / r_);
  }
  void add_z(std::int64_t j, const Real& weight) {
    sink_.add_point(j, weight / r_);
    sink_.add_to_vector(j, -weight / r_);
  }
  void square(const Real& weight) { sink_.square(scale_ * weight / 2); }

  const Convexity<Real>& c_;
  const Real& q_;
  const Real& r_;
  Real scale_;
  TermSink& sink_;
};

/// Theorem 3: the gap after the first half bounds the gradient after the second.
std::optional<Identity> two_halves(const Tree<Real>& tree, Criterion criterion) {
  const bool halves = tree->left && tree->left->kind == Kind::f && tree->right->kind == Kind::g;
  if (!halves || criterion != Criterion::grad_dist) return std::nullopt;
  const Real second = 2 / tree->right->rate;
  return Identity{
      criterion, second / (2 * tree->left->rate), tree, [=](TermSink& sink) {
        Terms(tree->convexity, second / tree->left->rate, sink).gap_of_f(*tree->left);
        Terms(tree->convexity, second, sink).grad_of_g(*tree->right, length_of(*tree->left));
      }};
}

}  // namespace

std::optional<Identity> join_identity(const Tree<Real>& tree, Criterion criterion, bool prox) {
  using enum Criterion;
  const Kind kind = tree->length == 0 ? Kind::s : tree->kind;
  const auto& [q, r] = tree->convexity;
  if (r == 0) return std::nullopt;
  if (prox) return proximal_identity(tree, criterion);
  if (kind == Kind::plain) return two_halves(tree, criterion);
  const auto identity = [&](const Real& factor, const Real& scale, const auto& send) {
    return Identity{criterion, factor, tree, [=](TermSink& sink) {
                      Terms terms(tree->convexity, scale, sink);
                      send(terms, *tree);
                    }};
  };
  const Real& rate = tree->rate;
  const Real squared = 1 / (rate * rate);
  const auto is = [&](Kind its_kind, Criterion its_criterion) {
    return kind == its_kind && criterion == its_criterion;
  };
  if (is(Kind::f, gap)) return identity(0.5 / rate, 1 / rate, std::mem_fn(&Terms::gap_of_f));
  if (is(Kind::g, grad))
    return identity(2 / rate, 2 / rate,
                    [](Terms& terms, const Node<Real>& all) { terms.grad_of_g(all, 0); });
  if (is(Kind::dist, dist)) return identity(squared, 2 * squared, std::mem_fn(&Terms::dist));
  if (is(Kind::ratio, gap_ratio)) return identity(squared, squared, std::mem_fn(&Terms::gap_ratio));
  if (is(Kind::s, grad_dist))
    return identity(squared, 2 * squared, std::mem_fn(&Terms::grad_dist_of_s));
  const Real w = 2 * rate - 1 + q * (rate - 1) * (rate - 1);
  if (is(Kind::s, gap))
    return identity(0.5 / w, 1 / w,
                    [w](Terms& terms, const Node<Real>& all) { terms.gap_of_s(all, w); });
  if (is(Kind::s, grad) && q == 0) return identity(2 / w, 2 / w, std::mem_fn(&Terms::grad_of_s));
  const Real y = tree->convexity.Y(rate);
  if (is(Kind::s, dist) && q != 0)
    return identity(1 / (y * y), 2 / (y * y), std::mem_fn(&Terms::dist_of_s));
  // With no steps, nothing changes.
  if (tree->length == 0) return Identity{criterion, 1, tree, [](TermSink&) {}};
  return std::nullopt;
}

}  // namespace longsteps
