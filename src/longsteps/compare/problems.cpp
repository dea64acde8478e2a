#include "longsteps/compare/problem.hpp"

#include "longsteps/core/random.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {
namespace {

/// Entry j of `count` that are log-spaced from 1 down to `last`.
double log_spaced(std::size_t j, std::size_t count, double last) {
  return j == 0 ? 1 : std::pow(last, static_cast<double>(j) / static_cast<double>(count - 1));
}

class Quadratic final : public Objective {
 public:
  Quadratic(std::size_t dim, double kappa) : curvatures_(dim) {
    for (std::size_t j = 0; j < dim; ++j) curvatures_[j] = log_spaced(j, dim, 1 / kappa);
  }

  void gradient(std::span<const double> x, std::span<double> g) override {
    kernels::quadratic_gradient(curvatures_, x, g);
  }

  double value(std::span<const double> x, std::span<double> g) override {
    gradient(x, g);
    long double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) sum += x[j] * g[j] / 2;
    return static_cast<double>(sum);
  }

 private:
  Buffer<double> curvatures_;
};

class Huber final : public Objective {
 public:
  explicit Huber(double eta) : eta_(eta) {}

  void gradient(std::span<const double> x, std::span<double> g) override {
    kernels::huber_gradient(eta_, x, g);
  }

  double value(std::span<const double> x, std::span<double> g) override {
    gradient(x, g);
    long double sum = 0;
    for (const double entry : x) sum += huber_terms(entry, 0, eta_).value;
    return static_cast<double>(sum);
  }

 private:
  double eta_;
};

Problem test_function(std::unique_ptr<Objective> objective, std::size_t dim, const Model& model) {
  return {.objective = std::move(objective),
          .start = std::vector<double>(dim, 1 / std::sqrt(static_cast<double>(dim))),
          .reference = {0.0},
          .model = model};
}

}  // namespace

Problem quadratic_problem(std::size_t dim, double kappa) {
  Problem problem = test_function(std::make_unique<Quadratic>(dim, kappa), dim, {Loss::quadratic});
  problem.mu = 1 / kappa;
  return problem;
}

Problem huber_problem(std::size_t dim, double eta) {
  return test_function(std::make_unique<Huber>(eta), dim, {Loss::huber, 0, eta});
}

Problem linear_problem(std::shared_ptr<const Dataset> data, const Model& model, int threads,
                       std::optional<double> L) {
  Problem problem{std::make_unique<LinearModel>(data, model, threads),
                  std::vector<double>(data->features.cols())};
  problem.smoothness = L ? Smoothness{*L, "user"} : find_smoothness(*data, model, threads);
  problem.mu = data->intercept ? 0 : model.l2;
  if (L) problem.gradient_scale = gradient_scale(*data);
  problem.model = model;
  problem.data = std::move(data);
  return problem;
}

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
