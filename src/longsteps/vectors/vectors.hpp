#pragma once

// All that a back end provides: arithmetic on vectors that it owns, and the user's functions of
// them. Every method is written once, over handles, and only numbers come back to it.

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>

#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {

struct Checkpoint;

/// A handle of a vector.
enum class Vec : int { none = -1 };

/// weight * (u - minus), or weight * u. Differences keep a fixed point fixed in any precision.
struct Term {
  double weight = 0;
  Vec u = Vec::none;
  Vec minus = Vec::none;
};

struct InnerProduct {
  Vec u = Vec::none;
  Vec v = Vec::none;
};

/// What is known of the convex term r.
enum class ProxKind {
  none,
  built_in,  ///< The fused steps apply it, and `least_residual` knows its subgradients.
  opaque,    ///< It can only be called.
};

/// An output may be any of the inputs. Only the calls of a user's functions and `descend` may
/// throw, and they then leave their output as it was.
class Vectors {
 public:
  struct Facts {
    std::size_t size = 0;
    ProxKind prox = ProxKind::none;
    bool steps_measure = false;  ///< Whether a step gets |g|^2 for free.
    bool fuses = false;          ///< Whether a step can take the gradient in its own pass.
    bool sweeps = false;         ///< Whether it has `sweep`.
    bool preconditions = false;  ///< Whether it has `precondition`.
  };

  explicit Vectors(const Facts& facts) : facts_(facts) {}
  Vectors(const Vectors&) = delete;
  Vectors& operator=(const Vectors&) = delete;
  virtual ~Vectors() = default;

  [[nodiscard]] const Facts& facts() const { return facts_; }

  /// A new handle. It takes no room until it is written.
  virtual Vec make() = 0;
  /// Says that u will be written before it is read again.
  virtual void release(Vec /*u*/) {}
  virtual void copy(Vec out, Vec u) = 0;
  /// out = the sum of the terms.
  virtual void sum(Vec out, std::span<const Term> terms) = 0;
  /// out_j = u_j by_j, or with `divide` u_j / by_j.
  virtual void scale(Vec out, Vec u, Vec by, bool divide) = 0;
  /// out_j = u_j where |larger_j| > |smaller_j|, and otherwise 0. `smaller` may be none, for 0.
  virtual void keep_where(Vec out, Vec u, Vec larger, Vec smaller) = 0;
  /// The sums of u_j v_j / divisor_j, read back together. The divisor may be none.
  virtual void dots(std::span<const InnerProduct> products, std::span<double> sums,
                    Vec divisor) = 0;
  /// The largest |u_j|.
  virtual double largest(Vec u) = 0;
  /// Seeded, standard normal entries.
  virtual void randomize(Vec out) = 0;

  virtual void gradient(Vec out, Vec at) = 0;
  /// The same, and returns f.
  virtual double value_and_gradient(Vec out, Vec at) = 0;
  /// out = prox(v), with the step t scales_j for entry j. The scales may be none.
  virtual void prox(Vec out, Vec v, double t, Vec scales) = 0;
  /// r at a point that the prox returned.
  virtual double prox_value(Vec at) = 0;
  /// For a built-in prox: the least |g + s| over the subgradients s of r at x, with that g + s in
  /// `out`. Infinite outside the box.
  virtual double least_residual(Vec /*out*/, Vec /*x*/, Vec /*g*/) { return 0; }

  virtual void save(Checkpoint& to, const std::string& name, Vec u) = 0;
  /// Returns false if nothing was saved under the name.
  virtual bool restore(const Checkpoint& from, const std::string& name, Vec u) = 0;

  // Fused updates. Each default is made of the calls above.

  /// out = x - t g, followed by a built-in prox. It spoils g, which may be none where the back end
  /// fuses. Returns |g|^2 where steps measure it, and otherwise 0.
  virtual double descend(Vec out, Vec x, Vec g, double t);
  /// Takes a row of two vectors in place and in one pass, if the back end can. g is as above.
  virtual std::optional<kernels::RowSums> take_row(const kernels::PairRow& /*row*/, Vec /*x*/,
                                                   Vec /*y*/, Vec /*g*/) {
    return std::nullopt;
  }
  virtual kernels::SecantSums measure_secant(Vec x, Vec g, Vec base_x, Vec base_g);
  /// For an f that knows its constant Hessian H: out = H p. Returns <p, H p>.
  virtual std::optional<double> multiply(Vec /*out*/, Vec /*p*/) { return std::nullopt; }
  /// Takes a step x - t g(x) for each t, in place.
  virtual void sweep(Vec /*x*/, std::span<const double> /*steps*/) {}
  /// out = M g, for the preconditioner of conjugate gradients.
  virtual void precondition(Vec /*out*/, Vec /*g*/) {}
  /// g += weight q. Returns the new |g|^2.
  virtual double add_and_measure(Vec g, double weight, Vec q);
  /// x += length p, and then p = keep p - downhill. Returns the new |x|^2.
  virtual double move_and_turn(Vec x, Vec p, Vec downhill, double length, double keep);

  void combine(Vec out, std::initializer_list<Term> terms) { sum(out, terms); }
  Vec copy_of(Vec u);
  double dot(Vec u, Vec v);
  /// Safe from overflow and underflow in the squares.
  double norm(Vec u);
  double distance(Vec u, Vec v);
  /// A bound on how many real numbers the entries that are not 0 hold.
  virtual double count(Vec u);

 private:
  Vec scratch(std::size_t index);

  Facts facts_;
  std::array<Vec, 3> scratch_{Vec::none, Vec::none, Vec::none};
};

}  // namespace longsteps
