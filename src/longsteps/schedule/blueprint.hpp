#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/core/guarantee.hpp"
#include "longsteps/schedule/tree.hpp"

namespace longsteps {

/// The safe stops first, first + stride, ..., last.
struct StopRun {
  std::uint64_t first;
  std::uint64_t stride;
  std::uint64_t last;
};

template <class T>
struct Parameters {
  std::uint64_t n = 0;
  T h{1};  ///< The step of `constant`.
  std::optional<T> kappa{};
};

/// What a catalogue row builds: one pass of a schedule.
template <class T>
struct Blueprint {
  Tree<T> tree;
  std::vector<StopRun> stops;  ///< In increasing order.
  /// Called with a safe stop or the full length, and the problems that the schedule is asked for.
  std::function<std::vector<Guarantee>(std::uint64_t, const Assumptions&)> guarantees_at;
  std::optional<double> r{};  ///< The paper's r_k.
  std::string caution{};      ///< What a user should know before running it.
};

/// The guarantees of a joined schedule that was asked for these problems.
std::vector<Guarantee> guarantees_of(Kind kind, double rate, const Assumptions& asked);

/// Those of a schedule that was joined for the kappa that was asked.
std::vector<Guarantee> strong_guarantees_of(Kind kind, double rate, const Assumptions& asked);

/// What a tree's smooth guarantees become under a prox, given its rate and that of its first safe
/// stop. `kappa` is the one that it was joined for.
std::vector<Guarantee> proximal_guarantees(Kind kind, double rate, double first_rate,
                                           std::optional<double> kappa, const Assumptions& asked);

std::vector<Guarantee> constant_step_guarantees(double h, std::uint64_t n,
                                                const Assumptions& asked);

/// The dist factors of the silver-strong blocks of 1, 2, 4, ... steps, up to n.
std::vector<double> silver_strong_factors(double kappa, std::uint64_t n);

/// A contraction of the distance, and what it implies for the other criteria.
std::vector<Guarantee> distance_guarantees(double factor, double kappa);

/// Adds the contractions that follow from strong convexity (the paper's Remark 3), if below 1.
void add_contractions(std::vector<Guarantee>& guarantees, double kappa);

/// factor^passes, rounded up where the power would magnify the factor's own rounding, and kept
/// above zero where it would underflow: zero would be a false claim.
double factor_power(double factor, double passes);

/// A joined schedule. Each left operand is itself one, so the safe stops run down the left edge.
template <class T>
Blueprint<T> joined(Kind kind, const Tree<T>& tree) {
  std::vector<StopRun> stops;
  double first_rate = 1;
  for (const Node<T>* node = tree.get(); node->length > 0; node = node->left.get()) {
    const std::uint64_t stride = node->right->length + 1;
    stops.insert(stops.begin(), {node->left->length + stride, stride, node->length});
    first_rate = static_cast<double>(
        rate_after(node->kind, node->left->rate, node->right->rate, 1, node->convexity));
  }
  const auto guarantees_at = [kind, tree, first_rate](std::uint64_t n, const Assumptions& asked) {
    const bool strong = n > 0 ? tree->convexity.q != 0 : kind == Kind::dist || kind == Kind::ratio;
    if (n == 0)
      return strong ? strong_guarantees_of(kind, 1, asked) : guarantees_of(kind, 1, asked);
    const Node<T>* node = tree.get();
    while (n <= node->left->length) node = node->left.get();
    const std::uint64_t times = (n - node->left->length) / (node->right->length + 1);
    const T rate = n == node->length
                       ? node->rate
                       : rate_after(node->kind, node->left->rate, node->right->rate, times);
    if (asked.prox)
      return proximal_guarantees(node->kind, static_cast<double>(rate), first_rate,
                                 strong ? asked.kappa : std::nullopt, asked);
    if (strong) return strong_guarantees_of(node->kind, static_cast<double>(rate), asked);
    return guarantees_of(node->kind, static_cast<double>(rate), asked);
  };
  return {tree, stops, guarantees_at};
}

/// Steps that promise nothing before their end, and `at_end` there.
template <class T>
Blueprint<T> safe_only_at_end(const Tree<T>& tree, const std::vector<Guarantee>& at_end) {
  std::vector<StopRun> stops;
  if (tree->length > 0) stops.push_back({tree->length, tree->length, tree->length});
  return {tree, stops, [at_end](std::uint64_t, const Assumptions&) { return at_end; }};
}

}  // namespace longsteps
