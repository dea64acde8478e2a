#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

class Method;
class Oracle;
class StepTable;
enum class Vec : int;
struct RunOptions;
template <class T>
struct RowOf;
using CatalogueRow = RowOf<double>;

/// A method of a given length: gradient descent with a schedule, a momentum method, or one that
/// tunes itself.
class Plan {
 public:
  explicit Plan(Schedule schedule) : Plan(std::move(schedule), nullptr) {}
  /// Internal. Steps that the library chose come with a way to choose shorter passes.
  using Remake = Schedule (*)(std::uint64_t n, const Assumptions& known);
  Plan(Schedule schedule, Remake remake, bool length_is_open = false);
  /// Internal. Whether it was given no length, and the run may choose one.
  [[nodiscard]] bool length_is_open() const { return length_is_open_; }
  /// Internal.
  Plan(const CatalogueRow& row, std::uint64_t length, std::uint64_t passes,
       const Assumptions& asked, bool length_is_open = false);

  /// The same method with a prox in each step. Throws Error if it has no such form.
  [[nodiscard]] Plan with_prox() const;

  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] std::uint64_t size() const { return length_ * passes_; }
  [[nodiscard]] std::uint64_t passes() const { return schedule_ ? schedule_->passes() : passes_; }
  /// The steps after which it starts again. None if its steps do not depend on its length.
  [[nodiscard]] std::optional<std::uint64_t> pass_length() const;
  [[nodiscard]] Criterion criterion() const;
  [[nodiscard]] const Assumptions& assumptions() const {
    return asked_;
  }  ///< What it was asked for.
  [[nodiscard]] const std::optional<Schedule>& schedule() const { return schedule_; }
  /// Whether its points are fixed combinations of the gradients, so that `certify` applies.
  [[nodiscard]] bool linear() const;
  /// If not, it tunes itself, and a step is one evaluation.
  [[nodiscard]] bool needs_L() const;
  [[nodiscard]] bool needs_values() const;
  [[nodiscard]] std::vector<Guarantee> guarantees_at(std::uint64_t n) const;

  /// The first length beyond n at which the answer is worth keeping.
  [[nodiscard]] std::uint64_t next_safe_stop(std::uint64_t n) const;
  /// Whether a run that is cut short keeps its newest point. That need not have a guarantee.
  [[nodiscard]] bool stops_anywhere() const;

  /// Internal.
  [[nodiscard]] std::unique_ptr<Method> start(Oracle& oracle, Vec x0, double L,
                                              const RunOptions& options) const;
  /// Internal. With passes that suit the run. Throws Error if a named one is too long for its
  /// precision.
  [[nodiscard]] Plan fitted_to(const RunOptions& options) const;
  /// Internal. It must need L.
  [[nodiscard]] std::unique_ptr<StepTable> table(const RunOptions& options) const;

  /// H: how far the method travels when every gradient is 1. It must need L.
  [[nodiscard]] double reach() const;

 private:
  std::optional<Schedule> schedule_;
  Remake remake_ = nullptr;
  bool length_is_open_ = false;
  const CatalogueRow* row_ = nullptr;
  Assumptions asked_{};
  std::uint64_t length_;
  std::uint64_t passes_ = 1;
};

/// Every schedule, and then every other method.
std::vector<std::string_view> method_names();

bool method_has_length(std::string_view name, std::uint64_t n);
bool method_needs_L(std::string_view name);
bool method_needs_kappa(std::string_view name);

/// Like `make_schedule`, but `request.schedule` may also name any other method.
/// A `target` must be met within `most` steps.
Plan make_plan(const ScheduleRequest& request, std::uint64_t most = kMaxSteps);

/// The Huber threshold, relative to |x_0|, at which the plan meets its guarantee with equality.
double worst_huber_threshold(const Plan& plan, Criterion criterion);

}  // namespace longsteps
