#pragma once

#include <string>
#include <vector>

#include "longsteps/certify/certify.hpp"

namespace longsteps {

/// A worst case as a reader would want it. The certificate and the witness remain the proof.
struct Explanation {
  /// The certificate's multipliers whose terms reach a millionth of the factor. The rest are what
  /// an interior-point method leaves of zero. Those of the gradient errors have i = j.
  std::vector<Multiplier> multipliers{};
  std::vector<Multiplier> prox_multipliers{};
  std::vector<Multiplier> error_multipliers{};
  std::size_t left_out = 0;

  /// The quadratics and Huber functions that attain the upper bound, to 2e-6.
  std::vector<TestFunction> worst_functions{};

  struct Point {
    double x;
    double value;
  };
  /// A worst function of one variable, sampled, and the iterates on it. Empty if none was found.
  std::vector<Point> graph{};
  std::vector<Point> iterates{};
};

Explanation explain(const WorstCase& worst);

/// "quadratic" or "huber".
std::string_view kind_of(const TestFunction& function);

/// Its formula and its start, in words.
std::string describe(const TestFunction& function, const Setting& setting);

}  // namespace longsteps
