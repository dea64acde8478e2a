#pragma once

// The methods that need no L. They choose their steps from the values and gradients that they see.

#include <cmath>
#include <memory>

#include "longsteps/method/method.hpp"

namespace longsteps {

std::unique_ptr<Method> start_adaptive(Oracle& oracle, Vec x0);
std::unique_ptr<Method> start_barzilai_borwein(Oracle& oracle, Vec x0);
std::unique_ptr<Method> start_lbfgs(Oracle& oracle, Vec x0);
std::unique_ptr<Method> start_conjugate_gradients(Oracle& oracle, Vec x0);

/// What the first three share. Each step evaluates one trial point, which a method may accept as
/// the base of its next step or reject. The answer is the best point so far.
class SelfTuning : public Method {
 public:
  SelfTuning(Oracle& oracle, Vec x0);

  [[nodiscard]] Vec answer() const final { return best_.x; }
  [[nodiscard]] Reading best_point() const final;
  double advance(Vec unused, Vec* kept) final;

 protected:
  struct Point {
    Vec x;
    Vec g;
    double smooth_value = INFINITY;  ///< f
    double value = INFINITY;         ///< F = f + r
    double stationarity = INFINITY;
  };

  /// The trial point, whose value is infinite unless it and the gradient are finite. Its sums
  /// compare it with the base.
  struct Trial : Point, kernels::SecantSums {};

  /// Each sets the next trial point. `begin` comes once the start is the base.
  virtual void begin() = 0;
  virtual void next(const Trial& trial) = 0;

  void accept(const Trial& trial) { keep(trial, base_); }
  void return_to_best() { keep(best_, base_); }
  /// The next trial point is the base's proximal gradient step of this size.
  void step_from_base(double t) { oracle_.step(trial_, base_.x, base_.g, t); }

  /// A step size that moves the base by about its own scale, whatever the units of x and F.
  [[nodiscard]] double natural_step() const;
  /// Whether a is at most b, as far as the rounding in F lets one tell.
  [[nodiscard]] bool at_most(double a, double b) const { return a <= b + value_noise_; }
  /// The relative error of one evaluation.
  [[nodiscard]] double rounding() const { return rounding_; }
  [[nodiscard]] const Point& base() const { return base_; }
  [[nodiscard]] const Point& best() const { return best_; }
  [[nodiscard]] Vec trial_point() const { return trial_; }
  [[nodiscard]] Vectors& vectors() const { return oracle_.vectors(); }

 private:
  Trial measure();
  void keep(const Point& from, Point& to) const;
  void learn_noise(const Trial& trial);
  [[nodiscard]] bool best_was_lucky(const Trial& trial) const;
  void keep_best(const Trial& trial);
  void make_best(const Trial& trial);
  bool start_further(const Trial& trial);

  Oracle& oracle_;
  Vec trial_;
  Vec slope_;
  Point base_;
  Point best_;
  Vec best_residual_;  // None with no prox.
  double best_size_ = 0;
  double best_prox_step_ = 0;
  Reading read_;     // Of the trial point.
  double step_ = 1;  // The inverse of the last curvature that was met.
  double least_first_step_ = 0;
  double noise_;
  double rounding_;
  double first_value_ = 0;
  double value_noise_ = 0;
  std::uint64_t evaluations_ = 0;
  int blind_trials_ = 0;
  double first_whole_value_ = INFINITY;
};

}  // namespace longsteps
