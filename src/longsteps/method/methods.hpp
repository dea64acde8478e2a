#pragma once

// Every method that is not gradient descent with a schedule.

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "longsteps/method/method.hpp"

namespace longsteps {

struct MethodRow {
  std::string_view name;
  Criterion criterion = Criterion::gap;
  std::unique_ptr<Method> (*start)(const Start&);
  /// After n steps. Null if there are none.
  std::vector<Guarantee> (*guarantees)(std::uint64_t n, const Assumptions& asked) = nullptr;
  bool anytime = true;  ///< Its steps do not depend on the planned length.
  /// Its points are fixed combinations of the gradients, so `certify` applies.
  bool linear = true;
  bool needs_L = true;  ///< If not, it tunes itself, and needs the values of f.
  bool needs_kappa = false;
  std::string_view for_a_prox{};  ///< If it has no proximal form: a method like it that has.
  std::string_view guarantee = "none";
  std::string_view source;
};

std::span<const MethodRow> method_rows();

}  // namespace longsteps
