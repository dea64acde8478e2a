#pragma once

#include <optional>
#include <vector>

#include "longsteps/proof/certificate.hpp"

namespace longsteps {

using Coordinates = std::vector<std::vector<double>>;

/// What a prox or a gradient error adds to a witness, for each step. With a prox, r* = 0 too.
struct WitnessExtras {
  Coordinates vectors{};  ///< The subgradients of each prox, or the errors e_0..e_{N-1}.
  std::vector<double> prox_values{};  ///< r at the points that the prox returns.
  Coordinates prox_points{};          ///< Those points. The check derives them.
  double first_r = 0;                 ///< r(x_0), where the bound starts from the gap.
};

/// What a method sees on one function of the class, with x* = 0 and f* = 0.
struct Witness {
  double ratio = 0;    ///< final / initial, rounded down: a proved lower bound on the worst case.
  Coordinates points;  ///< Rounded to doubles; the proof is for the exact points.
  Coordinates gradients;
  std::vector<double> values;
  WitnessExtras extras{};
};

/// Derives the points, and checks every interpolation inequality in interval arithmetic. If all
/// hold, some function of the class has this data (Taylor, Hendrickx and Glineur, 2017).
std::optional<Witness> check_witness(const Setting& setting, const std::vector<double>& start,
                                     const Coordinates& gradients,
                                     const std::vector<double>& values,
                                     const WitnessExtras& extras = {});

/// q x^2 / 2 + (1 - q) weight huber_eta(x), from x_0 = 1. It is in the class for weights in
/// [0, 1], and a quadratic where eta is infinite.
struct TestFunction {
  double weight;
  double eta;
  double kink = 0;   ///< Under a prox, r is kink |x|.
  double error = 0;  ///< Each gradient is too long by this share of the allowed error, -1 to 1.
};

/// Runs the method on the function in interval arithmetic. None if a point falls on a kink.
std::optional<Witness> witness_from(const Setting& setting, const TestFunction& function);

}  // namespace longsteps
