#pragma once

#include <cmath>

#include "longsteps/method/archive.hpp"
#include "longsteps/method/oracle.hpp"

namespace longsteps {

/// What a loop knows, for free, of its best point.
struct Reading {
  double stationarity = INFINITY;
  double step = 1;                ///< A step size that suits the problem, such as 1 / L.
  bool pass_ended = true;         ///< In the middle of a pass, a lack of progress means nothing.
  std::optional<double> value{};  ///< These three come from the methods that tune themselves.
  double value_noise = 0;
  double size = 0;
};

/// The best point of a method that tunes itself.
struct BestPoint {
  Reading reading;
  Vec g = Vec::none;         ///< None unless the gradient was evaluated there.
  Vec residual = Vec::none;  ///< None unless only the method knows it.
  bool fell = false;         ///< Whether it is measurably better than the start.
};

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
  [[nodiscard]] virtual BestPoint best_point() const { return {}; }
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
};

}  // namespace longsteps
