#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/linear/linear_model.hpp"

namespace longsteps {

/// Newton's method in plain scalar code, independent of the methods and kernels that it judges.
/// With a prox it follows a barrier's path, and the end must pass the optimality conditions.
/// `keep_going` is asked often, with the number of the Newton step.
Reference solve_reference(const Dataset& data, const Model& model,
                          const std::function<bool(int)>& keep_going = {});

}  // namespace longsteps
