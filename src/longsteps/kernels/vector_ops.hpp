#pragma once

// Single passes over vectors of equal length, for the best instruction set of this processor.

#include <array>
#include <span>
#include <string_view>

namespace longsteps::kernels {

/// From about this length a few vectors outgrow the second cache, so each pass over them counts.
inline constexpr std::size_t kLongVector = 1 << 17;

/// From about this length a vector is too long for any cache.
inline constexpr std::size_t kBeyondCache = 3'000'000;

std::string_view instruction_set();

double squared_norm(std::span<const double> x);
/// Safe from overflow and underflow in the squares.
double norm(std::span<const double> x);
double dot(std::span<const double> a, std::span<const double> b);
/// The sum of a_j b_j / divisor_j.
double dot(std::span<const double> a, std::span<const double> b, std::span<const double> divisor);

/// weight * (u - minus), or weight * u if `minus` is null.
struct Addend {
  double weight;
  const double* u;
  const double* minus;
};
/// `out` may be any of the inputs.
void sum(std::span<const Addend> addends, std::span<double> out);

/// out = x - step * g, where `out` may be x or g. Returns |g|^2.
double descend(std::span<const double> x, std::span<const double> g, double step,
               std::span<double> out);

/// The same, but `out` must start a cache line, and is written around the cache. Call
/// `finish_streaming` before it is read.
double descend_streaming(std::span<const double> x, std::span<const double> g, double step,
                         std::span<double> out);
void finish_streaming();

/// As `descend`, but `out` is then shrunk towards 0 by `shrink` and clipped to [lower, upper]: the
/// prox of an l1 penalty on a box. Its zeros are exact, and a NaN stays a NaN.
double descend_and_shrink(std::span<const double> x, std::span<const double> g, double step,
                          double shrink, double lower, double upper, std::span<double> out);

/// A step of a method with two vectors, x and y:
///   p = x + from_y (y - x) - step g,    x = p + keep[0][0] (x - p) + keep[0][1] (y - p),
/// and y likewise from keep[1].
struct PairRow {
  double step;
  double from_y;
  std::array<std::array<double, 2>, 2> keep;
};
struct RowSums {
  double squared_gradient;
  double ascent;  ///< <g, p - y>
};
RowSums take_row(const PairRow& row, std::span<double> x, std::span<double> y,
                 std::span<const double> g);

/// With s = x - base_x and y = g - base_g.
struct SecantSums {
  double s_s;
  double s_y;
  double y_y;
  double moved_y_y;  ///< Over the entries where s is not zero.
  double base_g_s;
  double x_x;
};

SecantSums measure_secant(std::span<const double> x, std::span<const double> g,
                          std::span<const double> base_x, std::span<const double> base_g);

/// g += weight * q. Returns the new |g|^2.
double add_and_measure(std::span<double> g, double weight, std::span<const double> q);

/// x += length * p, and then p = keep * p - downhill. Returns the new |x|^2.
double move_and_turn(std::span<double> x, std::span<double> p, std::span<const double> downhill,
                     double length, double keep);

/// g = curvature * x, elementwise, but 0 below 2^-960. So descent never takes an entry of x down
/// into the subnormal numbers, on which some processors are ten times slower.
void quadratic_gradient(std::span<const double> curvature, std::span<const double> x,
                        std::span<double> g);

/// g = x clamped to [-eta, eta]. A NaN stays a NaN.
void huber_gradient(double eta, std::span<const double> x, std::span<double> g);

}  // namespace longsteps::kernels
