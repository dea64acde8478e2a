#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps {

inline constexpr int kMaxLevel = 24;
inline constexpr std::uint64_t kMaxSteps = std::uint64_t{1} << 25;

/// Steps h_0..h_{N-1} for x <- x - (h_i / L) * gradient(x), with what they guarantee. A value that
/// is cheap to copy, and small however long it is.
class Schedule {
 public:
  struct Definition;  ///< Internal.
  explicit Schedule(std::shared_ptr<const Definition> definition);

  /// Your own steps, with no guarantee. Throws Error if one is not finite.
  explicit Schedule(std::vector<double> steps);

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] std::uint64_t size() const;
  [[nodiscard]] std::vector<double> steps() const;

  /// Hands over the steps in order, a batch at a time, in memory that does not grow with them.
  void for_each_batch(const std::function<void(std::span<const double>)>& visit) const;

  [[nodiscard]] Criterion criterion() const;       ///< The one it was asked for, or its own.
  [[nodiscard]] Assumptions assumptions() const;   ///< The problems that it was asked for.
  [[nodiscard]] std::uint64_t passes() const;      ///< How many times one block of steps is taken.
  [[nodiscard]] std::optional<int> level() const;  ///< k, if a pass has the length of a level.
  [[nodiscard]] std::optional<double> r() const;   ///< The r_k of right, left and right-left.
  [[nodiscard]] bool in_catalogue() const;         ///< Whether a formula defines its steps.
  [[nodiscard]] bool safe_at_every_step() const;
  [[nodiscard]] bool only_for_quadratics() const;  ///< Whether its guarantees assume one.
  [[nodiscard]] const std::string& caution()
      const;  ///< A warning, if it is too long for double precision.

  /// What holds after all the steps. The requested criterion comes first.
  [[nodiscard]] std::vector<Guarantee> guarantees() const { return guarantees_at(size()); }

  /// What holds after n steps: nothing, unless n is a safe stop.
  [[nodiscard]] std::vector<Guarantee> guarantees_at(std::uint64_t n) const;

  /// The first length beyond n at which a run may be cut short. Here and in `guarantees_at`, a
  /// length beyond `size()` means that the schedule is repeated.
  [[nodiscard]] std::uint64_t next_safe_stop(std::uint64_t n) const;

  /// The same steps, with only the guarantees that hold when each ends in a prox.
  [[nodiscard]] Schedule with_prox() const;

  [[nodiscard]] const Definition& definition() const { return *definition_; }  ///< Internal.

 private:
  std::shared_ptr<const Definition> definition_;
};

/// The fields are the flags of `longsteps gen`. Set at most one of k, n and target.
struct ScheduleRequest {
  std::string schedule{};                ///< A name from `longsteps list`; empty to let us choose.
  std::optional<int> k{};                ///< The level: 2^k - 1 steps for most schedules.
  std::optional<std::uint64_t> n{};      ///< The number of steps.
  std::optional<double> target{};        ///< Take the fewest steps whose factor is at most this.
  std::optional<Criterion> criterion{};  ///< By default gap, or a named schedule's own.
  std::optional<double> kappa{};         ///< L / mu, if f is mu-strongly convex.
  std::optional<double> h{};             ///< The step of `constant`.
  std::uint64_t repeat = 1;              ///< Passes, one after another.
  bool prox =
      false;  ///< The steps are proximal or projected; only guarantees that hold then count.
  bool quadratic = false;  ///< f is quadratic. Naming a Chebyshev schedule says so too.
};

/// The schedule asked for, or the one with the best guarantee. Throws Error if there is none.
Schedule make_schedule(const ScheduleRequest& request);

/// For x <- x - (h / L) A x: steps whose sum over L is `time`, in equal cycles.
Schedule diffusion_schedule(double time, double L, std::uint64_t cycles = 1);

}  // namespace longsteps
