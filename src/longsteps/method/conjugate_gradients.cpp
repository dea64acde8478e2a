// Conjugate gradients (Hestenes and Stiefel 1952), from gradients alone. On a quadratic the change
// of the gradient along a direction is the Hessian's product with it, so each step costs one
// gradient.

#include <cmath>

#include "longsteps/method/self_tuning.hpp"

namespace longsteps {
namespace {

/// A probe must change the gradient by this share of it, or the difference would be mostly
/// rounding.
constexpr double kClearChange = 1e-2;

class ConjugateGradients final : public Method {
 public:
  ConjugateGradients(Oracle& oracle, Vec x0)
      : oracle_(oracle),
        vectors_(oracle.vectors()),
        x_(vectors_.copy_of(x0)),
        g_(vectors_.copy_of(x0)),
        direction_(vectors_.copy_of(x0)),
        product_(vectors_.copy_of(x0)),
        probe_(vectors_.make()),
        size_(vectors_.norm(x_)),
        radius_(size_ > 0 ? size_ : 1) {}

  [[nodiscard]] Vec answer() const override { return x_; }
  /// The gradient comes from a recurrence, so the loop must ask for the true one before any
  /// verdict.
  [[nodiscard]] BestPoint best_point() const override {
    return {.reading = {norm_, step_, true, -fall_, 0, std::max(size_, flat_ ? radius_ : 0)},
            .fell = fall_ > 0};
  }

  double advance(Vec /*unused*/, Vec* /*kept*/) override {
    if (!aimed_) return restart();
    radius_ = std::max(radius_, size_);
    // A long probe costs a quadratic nothing, and keeps the difference of gradients accurate.
    double reach = radius_ / direction_norm_;
    std::optional<double> curvature = vectors_.multiply(product_, direction_);
    double change = 0;
    if (curvature) {
      oracle_.count_gradient();
      change = *curvature * reach / direction_norm_;
      reach = 1;
      flat_ = !(*curvature > 0);
    } else {
      vectors_.combine(probe_, {{1, x_}, {reach, direction_}});
      oracle_.gradient(product_, probe_);
      vectors_.combine(product_, {{1, product_, g_}});
      curvature = vectors_.dot(direction_, product_);
      change = vectors_.norm(product_);
      flat_ = !(*curvature > 0 && change >= kClearChange * norm_);
    }
    if (flat_) {
      radius_ *= 1e4;
      return change * change;
    }
    const double share = norm_ * (norm_ / *curvature);  // Of the probe's move.
    const double squares = vectors_.add_and_measure(g_, share, product_);
    const double ratio = squares / norm_ / norm_;
    step_ = share * reach;
    if (!exhausted_) fall_ += step_ * norm_ * norm_ / 2;
    norm_ = std::sqrt(squares);
    direction_norm_ = std::hypot(norm_, ratio * direction_norm_);
    size_ = std::sqrt(vectors_.move_and_turn(x_, direction_, g_, step_, ratio));
    // Far below the rounding of a true gradient, the recurrence has nothing more to say.
    if (!(norm_ > 1e-2 * oracle_.epsilon() * change * (size_ / radius_))) {
      exhausted_ = true;
      aimed_ = false;
    }
    return squares;
  }

 private:
  double restart() {
    oracle_.gradient(g_, x_);
    vectors_.combine(direction_, {{-1, g_}});
    direction_norm_ = norm_ = vectors_.norm(g_);
    aimed_ = norm_ > 0;
    return norm_;
  }

  Oracle& oracle_;
  Vectors& vectors_;
  Vec x_;
  Vec g_;
  Vec direction_;
  Vec product_;
  Vec probe_;
  double size_;
  double radius_;
  double norm_ = INFINITY;
  double direction_norm_ = 0;
  double step_ = 1;
  double fall_ = 0;
  bool aimed_ = false;
  bool flat_ = false;
  bool exhausted_ = false;  // From then on, a fall that it computes may be only rounding.
};

}  // namespace

std::unique_ptr<Method> start_conjugate_gradients(Oracle& oracle, Vec x0) {
  return std::make_unique<ConjugateGradients>(oracle, x0);
}

}  // namespace longsteps
