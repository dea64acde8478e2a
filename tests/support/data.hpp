#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "longsteps/core/random.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::test {

struct Shape {
  std::size_t rows;
  std::size_t cols;
  double density = 1;
  bool ones = false;
};

/// Random features, not yet settled, with labels of +1 and -1.
inline Dataset random_data(const Shape& shape, std::uint64_t seed = 1) {
  Random random(seed);
  Dataset data;
  for (std::size_t i = 0; i < shape.rows; ++i) {
    for (std::uint32_t j = 0; j < shape.cols; ++j) {
      const bool last = i == 0 && j + 1 == shape.cols;
      if (last || random.uniform() < shape.density)
        data.features.append(j, shape.ones ? 1 : random.normal());
    }
    data.features.end_row();
    data.targets.push_back(random.below(2) == 0 ? 1 : -1);
  }
  return data;
}

inline Dataset data_of(const std::vector<std::vector<double>>& rows, std::vector<double> targets) {
  Dataset data{.features = {}, .targets = std::move(targets)};
  for (const auto& row : rows) {
    for (std::uint32_t j = 0; j < row.size(); ++j) data.features.append(j, row[j]);
    data.features.end_row();
  }
  return data;
}

inline std::shared_ptr<const Dataset> settled(Dataset data) {
  data.features.settle();
  return std::make_shared<const Dataset>(std::move(data));
}

inline std::vector<double> random_vector(std::size_t size, Random& random, double scale = 1) {
  std::vector<double> values(size);
  for (double& value : values) value = scale * random.normal();
  return values;
}

}  // namespace longsteps::test
