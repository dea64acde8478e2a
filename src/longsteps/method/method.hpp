#pragma once

#include "longsteps/method/archive.hpp"
#include "longsteps/method/oracle.hpp"

namespace longsteps {

/// An update rule with its state. It has no clock and no budget: past its planned length it goes
/// on, or starts its plan again.
class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  /// The point to report if the run ended now.
  [[nodiscard]] virtual Vec answer() const = 0;
  /// Where a fixed-step method wants its next gradient.
  [[nodiscard]] virtual Vec query() const { return answer(); }
  /// Only from a method that tunes itself.
  [[nodiscard]] virtual Reading best_point() const { return {}; }
  /// The first length beyond n at which the answer is worth keeping, once step n + 1 is taken.
  [[nodiscard]] virtual std::uint64_t next_safe_stop(std::uint64_t n) const { return n + 1; }

  /// All that it needs to go on from its answer, which is then its x0.
  virtual void archive(Archive& /*state*/, std::uint64_t /*steps*/) {}

  /// Whether the next `advance` takes the gradient itself, if it is given none.
  [[nodiscard]] virtual bool takes_own_gradient() const { return true; }

  /// Takes one step from the gradient g at the query, which it may spoil. With `kept`, it leaves
  /// there the answer from before the step. If a user's function throws, the answer is unchanged.
  /// Returns |g|^2 if that was free, and otherwise 0.
  virtual double advance(Vec g, Vec* kept) = 0;
  /// On vectors that sweep: takes up to `most` steps at once, and returns how many, which may be 0.
  virtual std::uint64_t sweep(std::uint64_t /*most*/) { return 0; }
};

}  // namespace longsteps
