#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// The minimum and a minimiser, or the reason that there is none to report.
struct Reference {
  std::optional<double> value{};
  std::vector<double> x{};  ///< Empty stands for the origin.
  std::string reason{};
};

/// Newton's method in plain scalar code, independent of the methods and kernels that it judges.
/// `keep_going` is asked often, with the number of the Newton step.
Reference solve_reference(const Dataset& data, const Model& model,
                          const std::function<bool(int)>& keep_going = {});

}  // namespace longsteps
