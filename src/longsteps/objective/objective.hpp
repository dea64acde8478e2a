#pragma once

#include <functional>
#include <optional>
#include <span>

namespace longsteps {

/// Writes every entry of the gradient at x to g.
using Gradient = std::function<void(std::span<const double> x, std::span<double> g)>;
/// The same, and returns f(x).
using ValueAndGradient = std::function<double(std::span<const double> x, std::span<double> g)>;

/// A smooth convex function. Evaluating may use scratch space, so one object serves one thread.
class Objective {
 public:
  Objective() = default;
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;
  virtual ~Objective() = default;

  /// Allocates nothing, and does not compute f.
  virtual void gradient(std::span<const double> x, std::span<double> g) = 0;

  /// The same, but returns where the gradient is. An objective that has it in memory of its own may
  /// lend that until the next call, which spares a copy to g.
  virtual std::span<const double> lend_gradient(std::span<const double> x, std::span<double> g) {
    gradient(x, g);
    return g;
  }

  /// Whether f is a sum of functions of one entry each. It must then give `gradient_of_part`, so
  /// that a step can use each part of the gradient while that is in the cache.
  [[nodiscard]] virtual bool separable() const { return false; }
  /// For the entries from `first` on.
  virtual void gradient_of_part(std::size_t /*first*/, std::span<const double> x,
                                std::span<double> g) {
    gradient(x, g);
  }

  /// A quadratic may write the product of its Hessian H with p, and return <p, H p>. Conjugate
  /// gradients otherwise take that product as a difference of gradients.
  virtual std::optional<double> multiply(std::span<const double> /*p*/, std::span<double> /*out*/) {
    return std::nullopt;
  }

  /// Whether it can take several steps at once, faster than one by one. `sweep` takes a step
  /// x - t gradient(x) for each t, to and fro between x and `other`.
  [[nodiscard]] virtual bool sweeps() const { return false; }
  virtual void sweep(std::span<double> /*x*/, std::span<double> /*other*/,
                     std::span<const double> /*steps*/) {}

  /// Whether it has a symmetric positive definite M near its inverse Hessian, for conjugate
  /// gradients. `precondition` writes M g.
  [[nodiscard]] virtual bool preconditions() const { return false; }
  virtual void precondition(std::span<const double> /*g*/, std::span<double> /*out*/) {}

  /// Returns f(x), and leaves the gradient in g.
  virtual double value(std::span<const double> x, std::span<double> g) = 0;
};

}  // namespace longsteps
