#pragma once

#include <optional>
#include <string_view>

#include "longsteps/method/momentum.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps {

/// A method of a given length: gradient descent with a schedule, or a momentum method.
class Plan {
 public:
  explicit Plan(Schedule schedule);
  Plan(const MomentumRow& momentum, std::uint64_t length, std::uint64_t passes = 1);

  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] std::uint64_t size() const { return length_ * passes_; }
  [[nodiscard]] Criterion criterion() const;
  [[nodiscard]] const std::optional<Schedule>& schedule() const { return schedule_; }
  [[nodiscard]] bool linear() const { return momentum_ == nullptr || momentum_->linear; }
  [[nodiscard]] std::vector<Guarantee> guarantees_at(std::uint64_t n) const;

  /// The first length beyond n at which the answer is worth keeping.
  [[nodiscard]] std::uint64_t next_safe_stop(std::uint64_t n) const;
  [[nodiscard]] bool stops_anywhere() const;

  [[nodiscard]] std::unique_ptr<Method> start(std::span<const double> x0, double L) const;

  /// H: how far the method travels when every gradient is 1.
  [[nodiscard]] double reach() const;

 private:
  std::optional<Schedule> schedule_;
  const MomentumRow* momentum_ = nullptr;
  std::uint64_t length_;
  std::uint64_t passes_ = 1;
};

/// Every schedule, and then every momentum method.
std::vector<std::string_view> method_names();

bool method_has_length(std::string_view name, std::uint64_t n);

/// Like `make_schedule`, but `request.schedule` may also name a momentum method.
Plan make_plan(const ScheduleRequest& request);

/// The Huber threshold, relative to |x_0|, at which the plan meets its guarantee with equality.
double worst_huber_threshold(const Plan& plan, Criterion criterion);

}  // namespace longsteps
