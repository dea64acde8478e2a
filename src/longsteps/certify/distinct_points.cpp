#include "longsteps/certify/distinct_points.hpp"

#include "longsteps/core/criteria.hpp"

namespace longsteps {

DistinctPoints::DistinctPoints(const Setting& setting) : original_(setting), reduced_(setting) {
  std::erase(reduced_.steps, 0.0);
  for (std::size_t i = 0; i <= setting.size(); ++i) {
    if (i >= setting.steps.size() || setting.steps[i] != 0)
      last_copy_.push_back(static_cast<int>(i));
  }
}

Certificate DistinctPoints::restore(Certificate certificate) const {
  certificate.setting = original_;
  for (Multiplier& multiplier : certificate.multipliers) {
    for (int* index : {&multiplier.i, &multiplier.j}) {
      if (*index != kStar) *index = last_copy_[static_cast<std::size_t>(*index)];
    }
  }
  if (original_.assumes.gradient_error > 0) {
    std::vector<double> errors(original_.size());
    for (std::size_t j = 0; j < certificate.error_multipliers.size(); ++j)
      errors[static_cast<std::size_t>(last_copy_[j])] = certificate.error_multipliers[j];
    certificate.error_multipliers = std::move(errors);
  }
  if (last_copy_[0] != 0 && info(original_.criterion).initial == Measure::gap) {
    certificate.multipliers.push_back({0, last_copy_[0], certificate.factor});  // Passes f_0 on.
  }
  return certificate;
}

Witness DistinctPoints::restore(const Witness& witness) const {
  if (reduced_.size() == original_.size()) return witness;
  Witness restored{witness.ratio, {}, {}, {}};
  for (std::size_t point = 0; point < last_copy_.size(); ++point) {
    const std::size_t size = static_cast<std::size_t>(last_copy_[point]) + 1;
    restored.points.resize(size, witness.points[point]);
    restored.gradients.resize(size, witness.gradients[point]);
    restored.values.resize(size, witness.values[point]);
    if (!original_.has_extras()) continue;
    // A step of zero may as well have no error.
    restored.extras.vectors.resize(size - 1, std::vector<double>(witness.points[0].size()));
    if (point < reduced_.size()) restored.extras.vectors.push_back(witness.extras.vectors[point]);
  }
  return restored;
}

}  // namespace longsteps
