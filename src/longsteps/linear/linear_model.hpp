#pragma once

#include <memory>
#include <vector>

#include "longsteps/core/team.hpp"
#include "longsteps/linear/losses.hpp"
#include "longsteps/linear/matrix.hpp"
#include "longsteps/linear/model.hpp"
#include "longsteps/objective/objective.hpp"

namespace longsteps {

/// At least one row and one column, all finite.
struct Dataset {
  Matrix features;
  std::vector<double> targets;
  bool intercept = false;        ///< The last column is all ones, and is not penalised.
  std::vector<double> scales{};  ///< If it is standardised: what each column was divided by.

  [[nodiscard]] std::size_t penalised() const { return features.cols() - (intercept ? 1 : 0); }
};

/// The time of a pass, in units of one dense entry.
std::size_t pass_cost(const Matrix& matrix);

/// Sums over all rows. They are cut into chunks that depend only on the data, and the chunks are
/// added in order, so the number of threads cannot change a result.
class RowSums {
 public:
  RowSums(const Matrix& matrix, int threads);

  /// Writes the mean gradient at w, and returns the mean loss if `with_value`.
  double mean(const Model& model, std::span<const double> targets, std::span<const double> w,
              std::span<double> gradient, bool with_value);

 private:
  const Matrix& matrix_;
  std::vector<std::size_t> bounds_;
  int threads_;
  std::size_t stride_;
  Buffer<double> weights_;
  Buffer<double> gradients_;
  std::vector<double> values_;
};

class LinearModel final : public Objective {
 public:
  LinearModel(std::shared_ptr<const Dataset> data, const Model& model, int threads);

  void gradient(std::span<const double> x, std::span<double> g) override { evaluate(x, g, false); }
  double value(std::span<const double> x, std::span<double> g) override {
    return evaluate(x, g, true);
  }

 private:
  double evaluate(std::span<const double> x, std::span<double> g, bool with_value);

  std::shared_ptr<const Dataset> data_;
  Model model_;
  RowSums sums_;
};

}  // namespace longsteps
