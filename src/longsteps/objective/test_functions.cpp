#include "longsteps/objective/test_functions.hpp"

#include <cmath>

#include "longsteps/core/memory.hpp"
#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {
namespace {

class Quadratic final : public Objective {
 public:
  Quadratic(std::size_t dim, double kappa) : curvatures_(dim) {
    for (std::size_t j = 0; j < dim; ++j) curvatures_[j] = log_spaced(j, dim, 1 / kappa);
  }

  void gradient(std::span<const double> x, std::span<double> g) override {
    gradient_of_part(0, x, g);
  }
  [[nodiscard]] bool separable() const override { return true; }
  void gradient_of_part(std::size_t first, std::span<const double> x,
                        std::span<double> g) override {
    kernels::quadratic_gradient(std::span(curvatures_).subspan(first), x, g);
  }

  std::optional<double> multiply(std::span<const double> p, std::span<double> out) override {
    return 2 * value(p, out);
  }

  double value(std::span<const double> x, std::span<double> g) override {
    gradient(x, g);
    return kernels::dot(x, g) / 2;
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
  [[nodiscard]] bool separable() const override { return true; }

  double value(std::span<const double> x, std::span<double> g) override {
    gradient(x, g);
    return kernels::dot(x, g) - kernels::squared_norm(g) / 2;
  }

 private:
  double eta_;
};

}  // namespace

double log_spaced(std::size_t j, std::size_t count, double last) {
  return j == 0 ? 1 : std::pow(last, static_cast<double>(j) / static_cast<double>(count - 1));
}

std::unique_ptr<Objective> make_quadratic(std::size_t dim, double kappa) {
  return std::make_unique<Quadratic>(dim, kappa);
}

std::unique_ptr<Objective> make_huber(double eta) { return std::make_unique<Huber>(eta); }

}  // namespace longsteps
