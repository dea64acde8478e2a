#include "longsteps/linear/barrier.hpp"

namespace longsteps {

Barrier::Barrier(const Dataset& data, const Model& model, double first_loss)
    : l2_(model.l2),
      r_(model.penalty(data.intercept, data.scales).value_or(Penalty{})),
      penalised_(data.penalised()),
      smoothness_(data.features.cols()) {
  const double share = info(model.loss).max_curvature / static_cast<double>(data.features.rows());
  for (std::size_t i = 0; i < data.features.rows(); ++i)
    data.features.for_each(i, [&](std::size_t j, double a) { smoothness_[j] += share * a * a; });
  for (std::size_t j = 0; j < smoothness_.size(); ++j) {
    if (j < penalised_) smoothness_[j] += l2_;
    if (smoothness_[j] == 0) smoothness_[j] = 1;  // Any step suits an empty column.
    sizes_.push_back(std::sqrt((first_loss > 0 ? first_loss : 1) / smoothness_[j]));
  }
}

double Barrier::count() const {
  const int each =
      (r_.l1 > 0 ? 2 : 0) + (std::isfinite(r_.lower) ? 1 : 0) + (std::isfinite(r_.upper) ? 1 : 0);
  return each * static_cast<double>(penalised_);
}

std::vector<double> Barrier::start() const {
  std::vector<double> w(sizes_.size());
  for (std::size_t j = 0; j < penalised_; ++j) {
    const double margin = std::min(sizes_[j] / static_cast<double>(penalised_),
                                   (r_.upper_at(j) - r_.lower_at(j)) / 4);
    w[j] = std::max(r_.lower_at(j) + margin, std::min(0.0, r_.upper_at(j) - margin));
  }
  return w;
}

LossTerms Barrier::terms(std::size_t j, double w, double mu) const {
  if (j >= penalised_) return {};
  LossTerms sum{l2_ * w * w / 2 + r_.l1 * std::abs(w), l2_ * w, l2_};
  if (r_.lower_at(j) == r_.upper_at(j))
    return {sum.value, 0, 1e100 * smoothness_[j]};  // It cannot move.
  if (r_.l1 > 0) {
    // The least l1 u - mu log(u^2 - w^2) over u.
    const double z = r_.l1 * w / mu;
    const double root = std::hypot(1.0, z);
    sum.slope += r_.l1 * z / (1 + root);
    sum.curvature += r_.l1 * r_.l1 / (mu * root * (1 + root));
  }
  for (const double side : {1.0, -1.0}) {
    const double room = side > 0 ? w - r_.lower_at(j) : r_.upper_at(j) - w;
    if (std::isinf(room)) continue;
    // The linear term keeps a lone barrier from pushing an idle weight away for ever.
    sum.slope += room > 0 ? side * mu * (1 / (100 * sizes_[j]) - 1 / room) : -side * INFINITY;
    sum.curvature += mu / (room * room);
  }
  return sum;
}

double Barrier::proximal_step(std::size_t j, double w, double loss_slope) const {
  if (j >= penalised_) return w - loss_slope / smoothness_[j];
  const double moved = w - (loss_slope + l2_ * w) / smoothness_[j];
  const double shrunk =
      std::copysign(std::max(0.0, std::abs(moved) - r_.l1 / smoothness_[j]), moved);
  return std::clamp(shrunk, r_.lower_at(j), r_.upper_at(j));
}

void Barrier::snap(std::span<double> w, std::span<const double> loss_gradient) const {
  for (std::size_t j = 0; j < penalised_; ++j) {
    const double next = proximal_step(j, w[j], loss_gradient[j]);
    if (next == r_.lower_at(j) || next == r_.upper_at(j) || (next == 0 && r_.l1 > 0)) w[j] = next;
  }
}

double Barrier::optimality_error(std::span<const double> w,
                                 std::span<const double> loss_gradient) const {
  double sum = 0;
  for (std::size_t j = 0; j < w.size(); ++j)
    sum += smoothness_[j] * std::pow(proximal_step(j, w[j], loss_gradient[j]) - w[j], 2) / 2;
  return sum;
}

}  // namespace longsteps
