#pragma once

#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// A diagonal preconditioner M, as another geometry of the same points: the inner product is
/// sum u_j v_j / M_j, so the gradient is M g, and the prox takes the step t M_j. Every method and
/// every theorem then holds as it stands. No point is rescaled, so bounds and zeros stay exact.
class Metric final : public Vectors {
 public:
  Metric(Vectors& plain, Vec scales)
      : Vectors({plain.facts().size,
                 plain.facts().prox == ProxKind::none ? ProxKind::none : ProxKind::opaque}),
        plain_(plain),
        scales_(scales) {}

  void dots(std::span<const InnerProduct> products, std::span<double> sums,
            Vec /*divisor*/) override {
    plain_.dots(products, sums, scales_);
  }
  void gradient(Vec out, Vec at) override {
    plain_.gradient(out, at);
    scale(out, out, scales_, false);
  }
  double value_and_gradient(Vec out, Vec at) override {
    const double value = plain_.value_and_gradient(out, at);
    scale(out, out, scales_, false);
    return value;
  }
  std::optional<double> multiply(Vec out, Vec p) override {
    const std::optional<double> curvature = plain_.multiply(out, p);
    if (curvature) scale(out, out, scales_, false);
    return curvature;
  }
  void prox(Vec out, Vec v, double t, Vec scales) override {
    plain_.prox(out, v, t, scales != Vec::none ? scales : scales_);
  }

  Vec make() override { return plain_.make(); }
  void release(Vec u) override { plain_.release(u); }
  void copy(Vec out, Vec u) override { plain_.copy(out, u); }
  void sum(Vec out, std::span<const Term> terms) override { plain_.sum(out, terms); }
  void scale(Vec out, Vec u, Vec by, bool divide) override { plain_.scale(out, u, by, divide); }
  void keep_where(Vec out, Vec u, Vec larger, Vec smaller) override {
    plain_.keep_where(out, u, larger, smaller);
  }
  double largest(Vec u) override { return plain_.largest(u); }
  double count(Vec u) override { return plain_.count(u); }
  void randomize(Vec out) override { plain_.randomize(out); }
  double prox_value(Vec at) override { return plain_.prox_value(at); }
  void save(Checkpoint& to, const std::string& name, Vec u) override { plain_.save(to, name, u); }
  bool restore(const Checkpoint& from, const std::string& name, Vec u) override {
    return plain_.restore(from, name, u);
  }

 private:
  Vectors& plain_;
  Vec scales_;
};

}  // namespace longsteps
