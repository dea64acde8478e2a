#pragma once

// One function for each schedule of the catalogue. Each may assume a length that its row has.

#include <bit>
#include <cmath>
#include <map>
#include <numbers>

#include "longsteps/schedule/best_splits.hpp"
#include "longsteps/schedule/blueprint.hpp"
#include "longsteps/schedule/strong_splits.hpp"

namespace longsteps::families {

/// Builds trees of joins, and shares their equal parts.
template <class T>
class Joiner {
 public:
  /// With no kappa, trees of kind s are balanced. At length 2^k - 1 that is the silver schedule.
  Joiner() = default;
  explicit Joiner(const T& kappa)
      : convexity(Convexity<T>::of(kappa)), splits(static_cast<double>(kappa)) {}

  Tree<T> of_kind_s(std::uint64_t n) {
    if (n == 0) return leaf<T>();
    if (!built_.contains(n)) {
      const std::uint64_t left = convexity.q == 0 ? n / 2 : splits.of_s(n);
      built_[n] = join(Kind::s, of_kind_s(left), of_kind_s(n - 1 - left), convexity);
    }
    return built_[n];
  }

  /// f-join(s(lengths[0]), f-join(s(lengths[1]), ...)), or for kind g its mirror image.
  Tree<T> lopsided(Kind kind, const std::vector<std::uint64_t>& lengths) {
    Tree<T> tree = leaf<T>();
    for (std::size_t i = lengths.size(); i-- > 0;) {
      const Tree<T> block = of_kind_s(lengths[i]);
      tree = kind == Kind::f ? join(kind, block, tree, convexity)
                             : join(kind, tree, mirrored(block), convexity);
    }
    return tree;
  }

  Convexity<T> convexity;
  StrongSplits splits{1};

 private:
  Tree<T> mirrored(const Tree<T>& tree) {
    if (tree->length == 0) return tree;
    if (!mirrors_.contains(tree))
      mirrors_[tree] = join(Kind::s, mirrored(tree->right), mirrored(tree->left), convexity);
    return mirrors_[tree];
  }

  std::map<std::uint64_t, Tree<T>> built_;
  std::map<Tree<T>, Tree<T>> mirrors_;
};

/// The paper's schedules: `right` for kind f and `left` for kind g.
template <class T, Kind kind>
Blueprint<T> paper(const Parameters<T>& parameters) {
  std::vector<std::uint64_t> splits;
  for (std::uint64_t rest = parameters.n; rest > 0; rest /= 2) splits.push_back(rest / 2);
  Blueprint<T> blueprint = joined(kind, Joiner<T>().lopsided(kind, splits));
  blueprint.r = static_cast<double>(blueprint.tree->rate);
  return blueprint;
}

template <class T>
Blueprint<T> right_left(const Parameters<T>& parameters) {
  const Blueprint<T> first = paper<T, Kind::f>({parameters.n / 2});
  const std::uint64_t n = parameters.n;
  const auto r = static_cast<double>(first.tree->rate);
  Blueprint<T> both = first;
  both.tree = chain(first.tree, paper<T, Kind::g>({n / 2}).tree);
  if (n > 0) both.stops.push_back({n, n, n});
  both.guarantees_at = [n, r, first](std::uint64_t stop,
                                     const Assumptions& asked) -> std::vector<Guarantee> {
    if (stop < n) return first.guarantees_at(stop, asked);
    return {{Criterion::grad_dist, 1 / (r * r), true}};
  };
  return both;
}

template <class T>
Blueprint<T> straightforward(const Parameters<T>& parameters) {
  const Tree<T> left = paper<T, Kind::g>({parameters.n / 2}).tree;
  const Tree<T> right = paper<T, Kind::f>({parameters.n / 2}).tree;
  std::map<Tree<T>, Tree<T>> done;
  return safe_only_at_end(chain<T>(halved(left, done), (left->rate + 1) / 2, halved(right, done)),
                          {});
}

template <class T>
Blueprint<T> obs_s(const Parameters<T>& parameters) {
  return joined(Kind::s, Joiner<T>().of_kind_s(parameters.n));
}

/// The proximal factor divides by the sum of the steps up to the first safe stop. Joining obs-s to
/// the empty schedule puts that stop at the end.
template <class T>
Blueprint<T> obs_prox(const Parameters<T>& parameters) {
  if (parameters.n == 0) return joined(Kind::s, leaf<T>());
  return joined(Kind::s, join(Kind::s, leaf<T>(), Joiner<T>().of_kind_s(parameters.n - 1)));
}

template <class T, Kind kind>
Blueprint<T> obs(const Parameters<T>& parameters) {
  return joined(kind, Joiner<T>().lopsided(kind, best_splits(parameters.n)));
}

/// The best known tree of this kind for a kappa.
template <class T, Kind kind>
Blueprint<T> strong(const Parameters<T>& parameters) {
  Joiner<T> joiner(parameters.kappa.value_or(T(1)));
  const std::uint64_t n = parameters.n;
  const auto one_sided = [&](Kind side, std::uint64_t length) {
    return joiner.lopsided(side, joiner.splits.of_f(length));
  };
  if (n == 0 || kind == Kind::s) return joined(kind, joiner.of_kind_s(n));
  if (kind == Kind::dist)
    return joined(kind, join(kind, joiner.of_kind_s(n - 1), leaf<T>(), joiner.convexity));
  if (kind != Kind::ratio) return joined(kind, one_sided(kind, n));
  const std::uint64_t left = joiner.splits.of_ratio(n);
  return joined(kind, join(kind, one_sided(Kind::g, left), one_sided(Kind::f, n - 1 - left),
                           joiner.convexity));
}

/// Like `obs_prox`, it has its first safe stop at its end, and so loses almost nothing to a prox.
template <class T>
Blueprint<T> prox_f(const Parameters<T>& parameters) {
  if (parameters.n == 0) return joined(Kind::f, leaf<T>());
  Parameters<T> rest = parameters;
  --rest.n;
  const Tree<T> tree = (rest.kappa ? strong<T, Kind::f>(rest) : obs<T, Kind::f>(rest)).tree;
  return joined(Kind::f, join(Kind::f, leaf<T>(), tree,
                              rest.kappa ? Convexity<T>::of(*rest.kappa) : Convexity<T>()));
}

/// The same for the gradient mapping from the distance, with a kappa.
template <class T>
Blueprint<T> prox_s(const Parameters<T>& parameters) {
  if (parameters.n == 0) return joined(Kind::s, leaf<T>());
  Joiner<T> joiner(parameters.kappa.value_or(T(1)));
  return joined(Kind::s,
                join(Kind::s, leaf<T>(), joiner.of_kind_s(parameters.n - 1), joiner.convexity));
}

template <class T>
Blueprint<T> teboulle_vaisbourd(const Parameters<T>& parameters) {
  return joined(Kind::s, join(Kind::s, leaf<T>(), leaf<T>(), {}, parameters.n));
}

/// How many times `anytime` joins silver(level) on: floor(2 rho^level).
inline std::uint64_t anytime_blocks(int level) {
  return static_cast<std::uint64_t>(2 * std::pow(1 + std::numbers::sqrt2, level));
}

/// The last block end of `anytime` at or before n.
inline std::uint64_t anytime_block_end(std::uint64_t n) {
  std::uint64_t start = 0;
  int level = 1;
  for (; start + (anytime_blocks(level) << level) <= n; ++level)
    start += anytime_blocks(level) << level;
  return start + ((n - start) >> level << level);
}

template <class T>
Blueprint<T> anytime(const Parameters<T>& parameters) {
  const std::uint64_t end = anytime_block_end(parameters.n);
  Tree<T> tree = leaf<T>();
  Tree<T> block = leaf<T>();
  for (int level = 1;; ++level) {
    block = join(Kind::s, block, block);
    const std::uint64_t times = std::min(anytime_blocks(level), (end - tree->length) >> level);
    tree = join(Kind::s, tree, block, {}, times);
    if (times < anytime_blocks(level)) break;
  }
  Blueprint<T> blueprint = joined(Kind::s, tree);
  if (end < parameters.n) {
    blueprint.tree = chain(tree, joint(Kind::s, tree->rate, block->rate).step,
                           first_steps(block, parameters.n - end - 1));
    blueprint.guarantees_at = [end, at_block_end = blueprint.guarantees_at](
                                  std::uint64_t stop, const Assumptions& asked) {
      return stop <= end ? at_block_end(stop, asked) : std::vector<Guarantee>{};
    };
  }
  return blueprint;
}

template <class T>
Blueprint<T> constant(const Parameters<T>& parameters) {
  std::vector<StopRun> stops;
  if (parameters.n > 0) stops.push_back({1, 1, parameters.n});
  const auto h = static_cast<double>(parameters.h);

  return {repeat(leaf<T>({parameters.h}), parameters.n), stops,
          [h](std::uint64_t n, const Assumptions& asked) {
            return constant_step_guarantees(h, n, asked);
          }};
}

/// 2 / (L + mu), kept below 2 for a huge kappa.
template <class T>
T fastest_step(const T& kappa) {
  return 2 / (1 + 1 / std::min(kappa, T(1e9)));
}

template <class T>
Blueprint<T> fastest_constant(const Parameters<T>& parameters) {
  return constant<T>({parameters.n, fastest_step(parameters.kappa.value_or(T(1)))});
}

template <class T>
Blueprint<T> best_constant(const Parameters<T>& parameters) {
  using std::exp;
  using std::log;
  Parameters<T> best = parameters;
  const T twice_n(2 * static_cast<double>(std::max<std::uint64_t>(parameters.n, 1)));
  // h = 1 + (2Nh + 1)^(-1/2N) gains at least three bits a round, so this covers 1000 digits.
  for (int round = 0; round < 1500; ++round) {
    const T next = 1 + exp(-log(twice_n * best.h + 1) / twice_n);
    if (next == best.h) break;
    best.h = next;
  }
  return constant(best);
}

/// Altschuler and Parrilo (arXiv:2309.07879), in blocks for the binary digits of n.
template <class T>
Blueprint<T> silver_strong(const Parameters<T>& parameters) {
  using std::sqrt;
  const T kappa = parameters.kappa.value_or(T(1));
  const auto psi = [&](const T& t) -> T { return (1 + kappa * t) / (1 + t); };
  T z = 1 / kappa;
  T e = (kappa - 1) / kappa;  // 1 - z, carried apart because the difference turns into noise.
  Tree<T> body = leaf<T>();   // The current block without its last step.
  Blueprint<T> blueprint{leaf<T>(), {}, {}};

  for (std::uint64_t size = 1; size <= parameters.n; size *= 2) {
    if ((parameters.n & size) != 0) {
      blueprint.tree = chain(body, psi(z), blueprint.tree);
      const std::uint64_t end = parameters.n / size * size;
      blueprint.stops.insert(blueprint.stops.begin(), {end, end, end});
    }
    const T root = sqrt(1 + e * e);
    const T s = e + root;
    body = chain(body, psi(z / s), body);
    z = z * s;
    e = e * e * s / (1 + root);
  }
  const std::vector<double> block_factors =
      silver_strong_factors(static_cast<double>(kappa), parameters.n);
  blueprint.guarantees_at = [block_factors, kappa = static_cast<double>(kappa)](
                                std::uint64_t n, const Assumptions&) {
    double factor = 1;
    for (std::size_t bit = 0; bit < block_factors.size(); ++bit) {
      if ((n >> bit & 1) != 0) factor *= block_factors[bit];
    }
    return distance_guarantees(factor, kappa);
  };
  return blueprint;
}

}  // namespace longsteps::families
