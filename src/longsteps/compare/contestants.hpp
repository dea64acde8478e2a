#pragma once

#include "cli/flags/step_flags.hpp"
#include "longsteps/method/plan.hpp"

namespace longsteps::cli {

/// The methods that `run` compares. The flags are read before the data, so that a slip costs no
/// wait; the plans are made after it, when kappa is known.
class RunPlans {
 public:
  explicit RunPlans(const Arguments& arguments);

  /// All have the first one's number of steps.
  std::vector<Plan> make(std::optional<double> kappa) &&;

 private:
  [[nodiscard]] ScheduleRequest request_for(const std::string& name) const;
  [[nodiscard]] Plan rival(const std::string& name, std::uint64_t size) const;

  ScheduleRequest request_;
  std::optional<io::StepsFile> file_;
  std::vector<std::string> names_;  // The first is empty where the request picks the schedule.
};

}  // namespace longsteps::cli
