#include "longsteps/proof/multipliers.hpp"

#include <map>

namespace longsteps {
namespace {

/// How one join scales its operands' multipliers, and ties the left one's last point p to the right
/// one's points j and its last point e.
struct Rule {
  Joint<Real> joint;
  Real right_scale;
  Real p_to_each;
  Real e_to_each{};  // These three are zero in an f-join.
  Real p_to_e{};
  Real e_to_p{};
};

Rule rule_of(Kind kind, const Real& left, const Real& right, const Convexity<Real>& convexity) {
  const Joint<Real> made = joint(kind, left, right, convexity);
  const auto& [q, r] = convexity;
  const Real u = made.step - 1;
  const Real al = 1 - q * made.step;
  if (kind == Kind::s) {
    const Real t = made.rate / right;
    const Real w = (t * t - 1) / 2;
    return {made, t * t, r * (t + 1) * (t + 1) * u / (2 * right * al), w * r / al, w, w * u / al};
  }
  const Real& a = kind == Kind::f ? left : right;  // The operand of kind s.
  const Real t = a / u;
  const Real d = r * (t - 1) - 2 * q * a;
  if (kind == Kind::f) return {made, t * t, r * t * d / al};
  const Real k = r * t / (a * d);
  const Real y = convexity.Y(a);
  return {made, r * r * left / (u * u), k * r * al, k * r * y, k * y * al, r * y / d};
}

/// Walks every join of a tree. Shared subtrees come again and again, so their rules are kept.
class Joins {
 public:
  /// Calls visit(node, rule, p, scale), where the join's left operand ends at point p.
  template <class Visit>
  void walk(const Node<Real>& node, std::int64_t first, const Real& scale, const Visit& visit) {
    if (node.length == 0) return;
    const Node<Real>& right = *node.right;
    const Real& r = node.convexity.r;
    if (node.left->length > 0)
      walk(*node.left, first, node.kind == Kind::f ? scale * r * r : scale, visit);
    auto known = rules_.find(&node);
    if (known == rules_.end())
      known = rules_.emplace(&node, rule_of(node.kind, node.left->rate, right.rate, node.convexity))
                  .first;
    std::optional<Rule> later;  // Each further copy of the right operand meets a larger rate.
    const Rule* rule = &known->second;
    for (std::int64_t p = first + length_of(*node.left);; p += 1 + length_of(right)) {
      if (right.length > 0) walk(right, p + 1, scale * rule->right_scale, visit);
      visit(node, *rule, p, scale);
      if (p + 1 + length_of(right) == first + length_of(node)) return;
      later = rule_of(node.kind, rule->joint.rate, right.rate, node.convexity);
      rule = &*later;
    }
  }

 private:
  std::map<const Node<Real>*, Rule> rules_;
};

}  // namespace

void send_multipliers(const Node<Real>& node, std::int64_t first, const Real& scale,
                      TermSink& sink) {
  for_each_multiplier(node, first, scale, [&](std::int64_t i, std::int64_t j, const Real& weight) {
    sink.inequality(i, j, weight);
  });
}

void for_each_multiplier(const Node<Real>& node, std::int64_t first, const Real& scale,
                         const VisitMultiplier& visit) {
  Real weight;  // Reused, as there are millions of terms.
  const auto send = [&](std::int64_t i, std::int64_t j, const Real& a, const Real& b) {
    mpfr_mul(weight.raw(), a.raw(), b.raw(), MPFR_RNDN);
    visit(i, j, weight);
  };
  Joins().walk(node, first, scale,
               [&](const Node<Real>& join, const Rule& rule, std::int64_t p, const Real& own) {
                 std::int64_t j = p;
                 if (join.kind == Kind::f)
                   return for_each_weight(*join.right, own,
                                          [&](const Real& v) { send(p, ++j, v, rule.p_to_each); });
                 const std::int64_t e = p + 1 + length_of(*join.right);
                 for_each_step_weight(*join.right, own, [&](const Real& c) {
                   send(p, ++j, c, rule.p_to_each);
                   send(e, j, c, rule.e_to_each);
                 });
                 send(p, e, own, rule.p_to_e);
                 send(e, p, own, rule.e_to_p);
               });
}

void for_each_step_weight(const Node<Real>& node, const Real& scale, const VisitWeight& visit) {
  if (node.length == 0) return;
  // c_i is h_i over the product of 1 - q h_j for j <= i.
  const Real& q = node.convexity.q;
  Real running = scale;
  Real weight;
  for_each_step(node, [&](const Real& h) {
    if (q != 0) running = running / (1 - q * h);
    mpfr_mul(weight.raw(), running.raw(), h.raw(), MPFR_RNDN);
    visit(weight);
  });
}

void for_each_weight(const Node<Real>& node, const Real& scale, const VisitWeight& visit) {
  if (node.length == 0) return visit(scale);
  const Real& a = node.left->rate;
  const Real al = 1 - node.convexity.q * node.step;
  const Real share = scale * node.convexity.Y(a) / al;
  for_each_step_weight(*node.left, scale * node.convexity.r, visit);
  visit(share * (a + al));
  for_each_weight(*node.right, share * a / (node.step - 1), visit);
}

void for_each_s_join(const Node<Real>& node, std::int64_t first,
                     const std::function<void(const SJoin&)>& visit) {
  Joins().walk(node, first, 1,
               [&](const Node<Real>& join, const Rule& rule, std::int64_t p, const Real& own) {
                 if (join.kind == Kind::f) return;
                 visit({p, p + 1 + length_of(*join.right), rule.joint.step, own * rule.p_to_each,
                        own * rule.e_to_each, join.right.get()});
               });
}

}  // namespace longsteps
