#pragma once

#include <memory>
#include <string>

#include "longsteps/method/minimize.hpp"
#include "longsteps/sparse/csr.hpp"

namespace longsteps {

/// Conjugate gradients with a sweep of long steps as their preconditioner. Only a System runs it.
inline constexpr std::string_view kPolynomialCg = "polynomial-cg";

struct SystemOptions {
  bool jacobi = true;         ///< Scale by the diagonal D. The polynomials are then those of A / D.
  int degree = 8;             ///< The steps of `apply` and of `smooth`.
  std::optional<double> L{};  ///< For those two: a bound on A / D. By default one is found.
  std::optional<double> kappa{};  ///< That `apply` is made for. By default degree^2.
  int threads = 0;                ///< 0 for all cores. They never change a result.
  int depth = 0;  ///< Steps in a sweep, or 0 for what fits the cache. Nor does this.
};

struct SolveOptions {
  /// For |A x - b| / |b|, and with Jacobi's scaling also for the same with each row divided by D.
  double rtol = 1e-8;
  std::string method{};  ///< Any from `longsteps list`, or polynomial-cg. By default one is chosen.
  std::span<const double> x0{};  ///< By default 0.
  std::optional<double> L{};     ///< What you know of A itself. It can only tighten the bounds.
  std::optional<double> kappa{};
  std::uint64_t max_steps = RunOptions().max_steps;
  std::optional<double> time_limit{};
  const std::atomic<bool>* interrupt = nullptr;
};

/// Of the scaled matrix.
struct Bounds {
  double L = 1;
  std::optional<double> kappa{};
  std::string_view source = "gershgorin";  ///< Which is a proof; or "lanczos" or "user".
};

/// `gradients` counts the products with A, and `gradient_norm` is |A x - b|.
struct Solution : RunResult {
  std::string method{};
  double residual = 0;  ///< |A x - b| / |b|
  Bounds bounds{};
};

/// A symmetric positive definite matrix, prepared once for any number of right-hand sides. It keeps
/// its own copy. Copies of a System share that, and const calls may run on several threads.
class System {
 public:
  /// Both throw Error, naming the row, unless the matrix is symmetric with a positive diagonal.
  explicit System(const CsrView<std::int32_t>& matrix, const SystemOptions& options = {});
  explicit System(const CsrView<std::int64_t>& matrix, const SystemOptions& options = {});

  /// For new values in the same pattern. If it throws, the System is unchanged.
  template <class Index>
  void update(const CsrView<Index>& matrix) {
    *this = System(matrix, options());
  }

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] const SystemOptions& options() const;
  [[nodiscard]] Bounds bounds() const;

  /// Solves A x = b. It is a success only if the true residual meets `rtol`.
  [[nodiscard]] Solution solve(std::span<const double> b, const SolveOptions& options = {}) const;

  /// out = p(A) b, which is symmetric and positive definite, and near the inverse of A. It
  /// allocates nothing, unless more calls overlap than ever did before.
  void apply(std::span<const double> b, std::span<double> out) const;
  /// A multigrid smoother: the steps of chebyshev-gap from x, in place.
  void smooth(std::span<const double> b, std::span<double> x) const;

  /// Internal. x'A x / 2 - b'x for the scaled matrix.
  [[nodiscard]] std::shared_ptr<Objective> objective(std::span<const double> b) const;

  struct Prepared;  ///< Internal.

 private:
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace longsteps
