#pragma once

#include <mutex>

#include "longsteps/sparse/survey.hpp"
#include "longsteps/sparse/sweeper.hpp"
#include "longsteps/sparse/system.hpp"

namespace longsteps {

/// With the survey's scales S, a System works on (S A S) y = S b, where x = S y.
struct System::Prepared {
  template <class Index>
  Prepared(const CsrView<Index>& matrix, const SystemOptions& asked);

  [[nodiscard]] std::size_t size() const { return found.scales.size(); }
  /// The smaller of Gershgorin's L and that of Lanczos, which costs about 130 products once.
  [[nodiscard]] double tight_L() const;
  /// Gershgorin's, unless that is likely to be far too large.
  [[nodiscard]] double usable_L() const {
    return found.L <= 2.05 * (options.jacobi ? 1 : found.largest_diagonal) ? found.L : tight_L();
  }
  void check_size(std::span<const double> vector, std::string_view field) const;

  /// Calls work(first, second) with two spare vectors.
  template <class Work>
  void with_workspace(const Work& work) const {
    Buffer<double> room = take_workspace();
    work(room.data(), room.data() + (size() + 7) / 8 * 8);
    const std::scoped_lock lock(mutex_);
    workspaces_.push_back(std::move(room));
  }

  SystemOptions options;
  Survey found;
  Sweeper sweeper;
  std::vector<double> preconditioner_steps;  ///< Both in units of 1 / L.
  std::vector<double> smoother_steps;

 private:
  [[nodiscard]] Buffer<double> take_workspace() const;

  mutable std::mutex mutex_;
  mutable std::vector<Buffer<double>> workspaces_;
  mutable std::once_flag tightened_;
  mutable double tight_L_ = 0;
};

/// y'(S A S)y / 2 - (S b)'y. It counts its products.
class SystemObjective final : public Objective {
 public:
  SystemObjective(std::shared_ptr<const System::Prepared> system, std::span<const double> b);

  void gradient(std::span<const double> x, std::span<double> g) override;
  double value(std::span<const double> x, std::span<double> g) override;
  std::optional<double> multiply(std::span<const double> p, std::span<double> out) override;
  [[nodiscard]] bool sweeps() const override { return true; }
  void sweep(std::span<double> x, std::span<double> other, std::span<const double> steps) override;
  [[nodiscard]] bool preconditions() const override { return !polynomial.empty(); }
  void precondition(std::span<const double> g, std::span<double> out) override;

  /// Divides b by a power of two near its norm, and returns that.
  double normalize();
  [[nodiscard]] std::span<const double> scaled_b() const { return b_; }

  std::vector<double> polynomial;  ///< The step sizes of the preconditioner, if there is one.
  std::uint64_t products = 0;

 private:
  std::shared_ptr<const System::Prepared> system_;
  Buffer<double> b_;
};

}  // namespace longsteps
