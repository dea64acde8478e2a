#pragma once

#include <array>
#include <vector>

#include "longsteps/core/memory.hpp"
#include "longsteps/objective/objective.hpp"
#include "longsteps/objective/prox.hpp"
#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// Doubles in memory. This is the one place where a gradient is fused with a step. Once a vector
/// has been written, nothing is allocated for it again.
class HostVectors final : public Vectors {
 public:
  /// The objective must outlive this.
  HostVectors(Objective& objective, Prox prox, std::size_t size);

  Vec holding(std::span<const double> values);
  [[nodiscard]] std::span<const double> view(Vec u) const;
  /// Frees every other vector, so that copying out a result does not raise the peak of memory.
  void keep_only(std::initializer_list<Vec> kept);

  Vec make() override;
  void copy(Vec out, Vec u) override;
  void sum(Vec out, std::span<const Term> terms) override;
  void scale(Vec out, Vec u, Vec by, bool divide) override;
  void keep_where(Vec out, Vec u, Vec larger, Vec smaller) override;
  void dots(std::span<const InnerProduct> products, std::span<double> sums, Vec divisor) override;
  double largest(Vec u) override;
  void randomize(Vec out) override;

  void gradient(Vec out, Vec at) override;
  double value_and_gradient(Vec out, Vec at) override;
  void prox(Vec out, Vec v, double t, Vec scales) override;
  double prox_value(Vec at) override;
  double least_residual(Vec out, Vec x, Vec g) override;

  void save(Checkpoint& to, const std::string& name, Vec u) override;
  bool restore(const Checkpoint& from, const std::string& name, Vec u) override;

  double descend(Vec out, Vec x, Vec g, double t) override;
  std::optional<kernels::RowSums> take_row(const kernels::PairRow& row, Vec x, Vec y,
                                           Vec g) override;
  kernels::SecantSums measure_secant(Vec x, Vec g, Vec base_x, Vec base_g) override;
  std::optional<double> multiply(Vec out, Vec p) override;
  void sweep(Vec x, std::span<const double> steps) override;
  void precondition(Vec out, Vec g) override;
  double add_and_measure(Vec g, double weight, Vec q) override;
  double move_and_turn(Vec x, Vec p, Vec downhill, double length, double keep) override;

 private:
  static constexpr std::size_t kPart = 256;

  /// The vector's own memory. Take the views of the inputs first, since a lent one ends here.
  std::span<double> room(Vec u);
  std::span<double> in_place(Vec u);
  void require_written(std::span<const double> g);
  void end_loan(Vec next_output);
  double shrink(std::span<const double> x, std::span<const double> g, double step, double t,
                std::span<double> out) const;
  template <class Use>
  void for_each_part(std::span<const double> x, const Use& use);

  alignas(AlignedBytes::kAlignment) std::array<double, kPart> part_{};
  Objective& objective_;
  Prox prox_;
  std::vector<Buffer<double>> buffers_;
  Vec borrower_ = Vec::none;  // Its entries are the objective's, until the next gradient.
  std::span<const double> loan_;
  bool written_ = false;  // Whether a gradient has been seen to fill its output.
  Buffer<double> swept_;
  Buffer<double> prox_point_;
  Buffer<double> prox_steps_;
};

/// A user's function as an Objective.
class FunctionObjective final : public Objective {
 public:
  explicit FunctionObjective(ValueAndGradient function) : function_(std::move(function)) {}
  /// Its values are NaN.
  static ValueAndGradient without_values(const Gradient& gradient);

  void gradient(std::span<const double> x, std::span<double> g) override { value(x, g); }
  double value(std::span<const double> x, std::span<double> g) override;

 private:
  ValueAndGradient function_;
};

}  // namespace longsteps
