#include "longsteps/proof/join_proof.hpp"

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/precise_steps.hpp"
#include "longsteps/proof/prox_proof.hpp"

namespace longsteps {
namespace {

std::int64_t length_of(const Node<Real>& node) { return static_cast<std::int64_t>(node.length); }

/// Links the last point p of a left operand with a right operand of kind s, across the step m.
void tie(const Node<Real>& right, std::int64_t p, const Real& m, const Real& w, TermSink& sink) {
  const std::int64_t last = p + 1 + length_of(right);
  std::int64_t j = p;
  for_each_step(right, [&](const Real& h) {
    const Real weight = w * h;
    sink.inequality(p, ++j, weight);
    sink.inequality(last, j, weight);
  });
  sink.inequality(p, last, w);
  sink.inequality(last, p, w * (m - 1));
}

/// gap: sum lambda Q + sum v_j Q_*j + |x_0 - x* - sum v_j g_j|^2 / 2 = D^2 / 2 - W (f_N - f*).
void send_gap(const Node<Real>& node, const Real& scale, TermSink& sink) {
  send_multipliers(node, 0, scale, sink);
  std::int64_t j = 0;
  for_each_weight(node, 1, [&](const Real& v) {
    sink.inequality(kStar, j, scale * v);
    sink.add_to_vector(j++, -v);
  });
  sink.add_to_vector(kStar, 1);
  sink.square(scale / 2);
}

/// grad, kind g: sum lambda Q + Q_N* = f_0 - f* - W |g_N|^2 / 2.
void send_grad(const Node<Real>& node, std::int64_t first, const Real& scale, TermSink& sink) {
  send_multipliers(node, first, scale, sink);
  sink.inequality(first + length_of(node), kStar, scale);
}

/// grad, kind s: the same right side with W = 2U - 1, from
/// [(1 + w) sum lambda Q + sum h_i (Q_0i + w Q_Ni) + Q_0N] / U + Q_N* + a square, where w = H / U.
void send_grad_of_s(const Node<Real>& node, const Real& scale, TermSink& sink) {
  const Real& u = node.rate;
  const Real w = (u - 1) / u;
  const Real share = scale / u;
  const std::int64_t last = length_of(node);
  send_multipliers(node, 0, share * (1 + w), sink);
  std::int64_t i = 0;
  for_each_step(node, [&](const Real& h) {
    sink.inequality(0, i, share * h);
    sink.inequality(last, i, share * w * h);
    sink.add_to_vector(i++, h);
  });
  sink.inequality(0, last, share);
  sink.inequality(last, kStar, scale);
  sink.add_to_vector(0, -u);
  sink.add_to_vector(last, 1);
  sink.square(share / (2 * u));
}

/// grad-dist, kind s: D^2 / 2 - U^2 |g_N|^2 / 2 is
/// sum lambda Q + sum h_i Q_*i + Q_*N + U Q_N* + |x_N - x* - g_N|^2 / 2.
void send_grad_dist(const Node<Real>& node, const Real& scale, TermSink& sink) {
  send_multipliers(node, 0, scale, sink);
  std::int64_t i = 0;
  const auto pull = [&](const Real& h) {
    sink.inequality(kStar, i, scale * h);
    sink.add_to_vector(i++, -h);
  };
  for_each_step(node, pull);
  pull(1);
  sink.inequality(length_of(node), kStar, scale * node.rate);
  sink.add_to_vector(kStar, 1);
  sink.square(scale / 2);
}

/// Theorem 3: the gap after the first half bounds the gradient after the second.
std::optional<Identity> two_halves(const Tree<Real>& tree, Criterion criterion) {
  const bool halves = tree->left && tree->left->kind == Kind::f && tree->right->kind == Kind::g;
  if (!halves || criterion != Criterion::grad_dist) return std::nullopt;
  const Real second = 2 / tree->right->rate;
  return Identity{criterion, second / (2 * tree->left->rate), tree, [=](TermSink& sink) {
                    send_gap(*tree->left, second / tree->left->rate, sink);
                    send_grad(*tree->right, length_of(*tree->left), second, sink);
                  }};
}

}  // namespace

void send_multipliers(const Node<Real>& node, std::int64_t first, const Real& scale,
                      TermSink& sink) {
  if (node.length == 0) return;
  const Node<Real>& right = *node.right;
  send_multipliers(*node.left, first, scale, sink);
  std::int64_t p = first + length_of(*node.left);
  Real left_rate = node.left->rate;
  for (std::uint64_t copy = 0; copy < node.times; ++copy, p += 1 + length_of(right)) {
    const auto [m, rate] = node.times == 1 ? Joint<Real>{node.step, node.rate}
                                           : joint(node.kind, left_rate, right.rate);
    // The three rules of "How the multipliers are built" in docs/proofs.md.
    if (node.kind == Kind::f) {
      const Real t = left_rate / (m - 1);
      send_multipliers(right, p + 1, scale * t * t, sink);
      std::int64_t j = p;
      for_each_weight(right, scale * (t * t - t),
                      [&](const Real& weight) { sink.inequality(p, ++j, weight); });
    } else {
      const Real w = scale * (node.kind == Kind::s ? left_rate + m - 1 : 1) / (right.rate + 1 - m);
      send_multipliers(right, p + 1, node.kind == Kind::s ? scale + w + w : w + w, sink);
      tie(right, p, m, w, sink);
    }
    left_rate = rate;
  }
}

void for_each_s_join(const Node<Real>& node, std::int64_t first, const Real& scale,
                     const std::function<void(const SJoin&)>& visit) {
  if (node.length == 0) return;
  const Node<Real>& right = *node.right;
  for_each_s_join(*node.left, first, scale, visit);
  std::int64_t p = first + length_of(*node.left);
  Real left_rate = node.left->rate;
  for (std::uint64_t copy = 0; copy < node.times; ++copy, p += 1 + length_of(right)) {
    const auto [m, rate] = joint(Kind::s, left_rate, right.rate);
    const Real w = scale * (left_rate + m - 1) / (right.rate + 1 - m);
    for_each_s_join(right, p + 1, scale + w + w, visit);
    visit({p, p + 1 + length_of(right), m, w});
    left_rate = rate;
  }
}

void for_each_weight(const Node<Real>& node, const Real& scale,
                     const std::function<void(const Real&)>& visit) {
  const bool joined = node.kind == Kind::f;
  const Node<Real>& block = joined ? *node.left : node;
  for_each_step(block, [&](const Real& h) { visit(scale * h); });
  visit(scale * (joined ? block.rate + 1 : block.rate));
  if (joined) for_each_weight(*node.right, scale * block.rate / (node.step - 1), visit);
}

std::optional<Identity> join_identity(const Schedule& schedule) {
  const Criterion criterion = schedule.criterion();
  if (!schedule.in_catalogue() || is_contraction(criterion)) return std::nullopt;
  const Tree<Real> tree = precise_steps(schedule);
  const Kind kind = tree->length == 0 ? Kind::s : tree->kind;
  if (schedule.assumptions().prox)
    return kind == Kind::s && tree->length > 0 ? std::optional(proximal_identity(tree))
                                               : std::nullopt;
  if (kind == Kind::plain) return two_halves(tree, criterion);
  const Real w = kind == Kind::s ? 2 * tree->rate - 1 : tree->rate;
  if (criterion == Criterion::gap && kind != Kind::g) {
    return Identity{criterion, 1 / (2 * w), tree,
                    [=](TermSink& sink) { send_gap(*tree, 1 / w, sink); }};
  }
  if (criterion == Criterion::grad && kind == Kind::g) {
    return Identity{criterion, 2 / w, tree,
                    [=](TermSink& sink) { send_grad(*tree, 0, 2 / w, sink); }};
  }
  if (kind != Kind::s) return std::nullopt;
  if (criterion == Criterion::grad) {
    return Identity{criterion, 2 / w, tree,
                    [=](TermSink& sink) { send_grad_of_s(*tree, 2 / w, sink); }};
  }
  const Real factor = 1 / (tree->rate * tree->rate);
  return Identity{criterion, factor, tree,
                  [=](TermSink& sink) { send_grad_dist(*tree, 2 * factor, sink); }};
}

}  // namespace longsteps
