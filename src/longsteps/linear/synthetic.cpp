#include "longsteps/linear/synthetic.hpp"

#include "longsteps/core/random.hpp"
#include "longsteps/objective/test_functions.hpp"

namespace longsteps {

Dataset synthetic_classes(std::size_t rows, std::size_t dim, std::uint64_t seed) {
  Dataset data{Matrix(rows, dim), std::vector<double>(rows)};
  Random random(seed);
  std::vector<double> scales(dim);
  std::vector<double> truth(dim);
  for (std::size_t j = 0; j < dim; ++j) {
    scales[j] = log_spaced(j, dim, 0.1);
    truth[j] = 2 * random.normal() / (scales[j] * std::sqrt(static_cast<double>(dim)));
  }
  const std::span<double> values = data.features.dense_values();
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < dim; ++j) values[i * dim + j] = scales[j] * random.normal();
    data.targets[i] = random.uniform() * (1 + std::exp(-data.features.dot(i, truth))) < 1 ? 1 : -1;
  }
  return data;
}

}  // namespace longsteps
