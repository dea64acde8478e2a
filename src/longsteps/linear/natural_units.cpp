#include "longsteps/linear/natural_units.hpp"

#include <numeric>

#include "longsteps/linear/scaling.hpp"
#include "longsteps/vectors/lanczos.hpp"

namespace longsteps {

NaturalUnits::NaturalUnits(std::shared_ptr<const Dataset> data, const Model& model, int threads)
    : data_(std::move(data)),
      model_(model),
      threads_(threads),
      plain_(data_, model, threads),
      weights_(data_->features.cols()) {
  const Scaling columns = standard_scaling(data_->features, data_->intercept);
  if (data_->intercept) means_.assign(columns.shift.begin(), columns.shift.end() - 1);
  for (std::size_t j = 0; j < weights_.size(); ++j) {
    const double curvature = info(model.loss).max_curvature * columns.scale[j] * columns.scale[j];
    preconditioner_.push_back(
        1 / std::clamp(curvature + (j < data_->penalised() ? model.l2 : 0), 1e-300, 1e300));
  }
}

Smoothness NaturalUnits::smoothness() const {
  RowSums squares(data_->features, threads_);
  const std::vector<double> zeros(data_->targets.size());
  std::vector<double> w(weights_.size());
  const auto multiply = [&](std::span<const double> v, std::span<double> out) {
    for (std::size_t j = 0; j < w.size(); ++j) w[j] = std::sqrt(preconditioner_[j]) * v[j];
    w.back() -= std::inner_product(means_.begin(), means_.end(), w.begin(), 0.0);
    squares.mean({}, zeros, w, out, false);
    centre(out);
    for (std::size_t j = 0; j < w.size(); ++j) {
      const double ridge = j < data_->penalised() ? model_.l2 * w[j] : 0;
      out[j] = std::sqrt(preconditioner_[j]) * (info(model_.loss).max_curvature * out[j] + ridge);
    }
  };
  return {kSmoothnessMargin * std::max(1.0, top_eigenvalue(multiply, w.size())),
          "lanczos, on scaled columns"};
}

double NaturalUnits::mu() const {
  return data_->intercept ? 0 : model_.l2 * std::ranges::min(preconditioner_);
}

std::vector<double> NaturalUnits::point_of(std::vector<double> weights) const {
  weights.back() += std::inner_product(means_.begin(), means_.end(), weights.begin(), 0.0);
  return weights;
}

std::span<const double> NaturalUnits::weights_of(std::span<const double> point) {
  std::ranges::copy(point, weights_.begin());
  weights_.back() -= std::inner_product(means_.begin(), means_.end(), point.begin(), 0.0);
  return weights_;
}

void NaturalUnits::centre(std::span<double> g) const {
  for (std::size_t j = 0; j < means_.size(); ++j) g[j] -= means_[j] * g.back();
}

void NaturalUnits::gradient(std::span<const double> x, std::span<double> g) {
  plain_.gradient(weights_of(x), g);
  centre(g);
}

double NaturalUnits::value(std::span<const double> x, std::span<double> g) {
  const double found = plain_.value(weights_of(x), g);
  centre(g);
  return found;
}

}  // namespace longsteps
