// Conjugate gradients (Hestenes and Stiefel 1952). On a quadratic the change of the gradient along
// a direction is the Hessian's product with it, so each step costs one gradient.

#include <algorithm>
#include <cmath>

#include "longsteps/method/self_tuning.hpp"

namespace longsteps {
namespace {

/// A probe must change the gradient by this share of it, or the difference would be mostly
/// rounding.
constexpr double kClearChange = 1e-2;
/// The gradient of a sound run rises on the way, but seldom by this much.
constexpr double kAstray = 100;

class ConjugateGradients final : public Method {
 public:
  ConjugateGradients(Oracle& oracle, Vec x0)
      : oracle_(oracle),
        vectors_(oracle.vectors()),
        x_(vectors_.copy_of(x0)),
        best_(vectors_.copy_of(x0)),
        g_(vectors_.copy_of(x0)),
        direction_(vectors_.copy_of(x0)),
        product_(vectors_.copy_of(x0)),
        size_(vectors_.norm(x_)),
        radius_(size_ > 0 ? size_ : 1) {}

  [[nodiscard]] Vec answer() const override { return astray() ? best_ : x_; }

  /// The gradient comes from a recurrence, so the loop must ask for the true one before any
  /// verdict.
  [[nodiscard]] Reading best_point() const override {
    return {.x = answer(),
            .stationarity = astray() ? best_norm_ : norm_,
            .step = top_ > 0 ? 1 / top_ : 1,
            .value = -fall_,
            .size = astray() ? 0 : size_,
            .fell = fall_ > 0,
            .snag = snag_};
  }

  double advance(Vec /*unused*/, Vec* /*kept*/) override {
    if (snag_ == Snag::stuck) snag_ = Snag::none;
    if (must_restart_) restart();
    if (must_restart_ || snag_ != Snag::none || !std::isfinite(norm_)) return norm_;
    const std::optional<double> curvature = measure_curvature();
    if (!curvature) return std::isfinite(change_) ? 0 : NAN;
    const double before = weighted_norm_;
    const double length = before * (before / *curvature);
    norm_ = std::sqrt(vectors_.add_and_measure(g_, length / reach_, product_));
    if (!astray()) fall_ += length * before * before / 2;
    const Vec downhill = precondition();
    const double keep = (weighted_norm_ / before) * (weighted_norm_ / before);
    size_ = std::sqrt(vectors_.move_and_turn(x_, direction_, downhill, length, keep));
    direction_norm_ =
        downhill == g_ ? std::hypot(norm_, keep * direction_norm_) : vectors_.norm(direction_);
    if (norm_ < best_norm_ / 4) keep_best();
    largest_size_ = std::max(largest_size_, size_);
    // Below the rounding of a true gradient, the recurrence has nothing more to say.
    if (!(norm_ > std::min(oracle_.epsilon() * top_ * largest_size_, goal_))) {
      snag_ = Snag::spent;
      must_restart_ = true;
    }
    return norm_;
  }

 private:
  /// A system with no solution, a matrix that is not symmetric, or rounding in a null space sends
  /// the iterates far away, and then the best of them is the answer.
  [[nodiscard]] bool astray() const {
    return snag_ == Snag::flat || !(norm_ <= kAstray * best_norm_);
  }

  /// Returns M g, and sets sqrt(<g, M g>).
  Vec precondition() {
    weighted_norm_ = norm_;
    if (!vectors_.facts().preconditions) return g_;
    vectors_.precondition(product_, g_);
    const double square = vectors_.dot(g_, product_);
    if (square < 0) snag_ = Snag::concave;
    weighted_norm_ = std::sqrt(std::abs(square));
    return product_;
  }

  void keep_best() {
    vectors_.copy(best_, x_);
    best_norm_ = norm_;
  }

  void restart() {
    oracle_.gradient(g_, x_);
    norm_ = vectors_.norm(g_);
    snag_ = norm_ > restart_norm_ / 2 ? Snag::stuck : Snag::none;
    // A flat direction may hide under a gradient that stays level, so go as deep as the recurrence
    // can. One that has risen holds the rounding of a long move, which a few steps remove.
    const bool level = snag_ == Snag::stuck && norm_ < 10 * restart_norm_;
    goal_ = norm_ * (level ? oracle_.epsilon() : 1e-3);
    vectors_.combine(direction_, {{-1, precondition()}});
    direction_norm_ = vectors_.norm(direction_);
    restart_norm_ = norm_;
    largest_size_ = size_;
    keep_best();
    must_restart_ = norm_ == 0;
  }

  /// Sets the product to `reach_` times H p, and returns <p, H p>.
  double multiply() {
    if (const std::optional<double> exact = vectors_.multiply(product_, direction_)) {
      oracle_.count_gradient();
      reach_ = 1;
      change_ = std::abs(*exact) / direction_norm_;
      return *exact;
    }
    // A long probe costs a quadratic nothing, and keeps the difference of gradients accurate.
    for (radius_ = std::max(radius_, size_);; radius_ *= 1e4) {
      reach_ = radius_ / direction_norm_;
      vectors_.combine(probe_, {{1, x_}, {reach_, direction_}});
      oracle_.gradient(product_, probe_);
      vectors_.combine(product_, {{1, product_, g_}});
      const std::array<InnerProduct, 2> products{{{direction_, product_}, {product_, product_}}};
      std::array<double, 2> sums{};
      vectors_.dots(products, sums, Vec::none);
      change_ = std::isnormal(sums[1]) ? std::sqrt(sums[1]) : vectors_.norm(product_);
      if (!(change_ < kClearChange * norm_) ||
          radius_ > 1e-4 / std::pow(oracle_.epsilon(), 4) * (1 + size_))
        return sums[0] / reach_;
    }
  }

  /// The same curvature by other arithmetic, from a shorter multiple of the direction.
  double multiply_again() {
    constexpr double kShare = 0.37;
    vectors_.combine(probe_, {{kShare, direction_}});
    if (const std::optional<double> exact = vectors_.multiply(check_, probe_)) {
      oracle_.count_gradient();
      return *exact / (kShare * kShare);
    }
    vectors_.combine(probe_, {{1, x_}, {kShare * reach_, direction_}});
    oracle_.gradient(check_, probe_);
    vectors_.combine(check_, {{1, product_}, {-1, check_, g_}});
    return vectors_.dot(direction_, check_) / ((1 - kShare) * reach_);
  }

  /// None, with a snag, if the curvature along the direction is negative or is only rounding. One
  /// that is tiny beside the largest may still be real, as beside a huge penalty.
  std::optional<double> measure_curvature() {
    const double curvature = multiply();
    if (!std::isfinite(change_)) return std::nullopt;
    top_ = std::max(top_, change_ / (reach_ * direction_norm_));
    const double rounding = oracle_.epsilon() * top_ * direction_norm_ * direction_norm_;
    if (curvature > 100 * rounding) return curvature;
    const bool real = std::abs(multiply_again() - curvature) < std::abs(curvature) / 100;
    if (real && curvature > 0) return curvature;
    snag_ = real && curvature < -100 * rounding ? Snag::concave : Snag::flat;
    return std::nullopt;
  }

  Oracle& oracle_;
  Vectors& vectors_;
  Vec x_;
  Vec best_;
  Vec g_;
  Vec direction_;
  Vec product_;
  Vec probe_ = vectors_.make();
  Vec check_ = vectors_.make();
  double size_;
  double radius_;
  double reach_ = 1;
  double change_ = 0;  // About the norm of the product.
  double norm_ = INFINITY;
  double weighted_norm_ = INFINITY;
  double best_norm_ = INFINITY;
  double direction_norm_ = 0;
  double top_ = 0;  // The largest curvature that it has met.
  double fall_ = 0;
  // These two are since the last restart, and at it.
  double largest_size_ = 0;
  double restart_norm_ = INFINITY;
  double goal_ = 0;  // The recurrence goes on at least until its gradient is this small.
  bool must_restart_ = true;
  Snag snag_ = Snag::none;
};

}  // namespace

std::unique_ptr<Method> start_conjugate_gradients(Oracle& oracle, Vec x0) {
  return std::make_unique<ConjugateGradients>(oracle, x0);
}

}  // namespace longsteps
