#include "cli/plot/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace longsteps::cli {
namespace {

/// The least of 1, 2, 5, 10, ... times a power of ten that is at least `size`.
double round_up(double size) {
  const double power = std::pow(10, std::floor(std::log10(size)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * power >= size) return multiple * power;
  }
  return 10 * power;
}

std::string power_of_ten(int exponent) {
  if (exponent == 0 || exponent == 1) return exponent == 0 ? "1" : "10";
  return fmt::format(R"(10<tspan dy="-5" font-size="9">{}{}</tspan>)",
                     exponent < 0 ? "&#8722;" : "", std::abs(exponent));
}

}  // namespace

Axis::Axis(double low, double high, bool log) : log_(log) {
  low = log ? std::log10(low) : std::min(low, 0.0);
  high = log ? std::log10(high) : std::max(high, 0.0);
  const double share = high / 7 - low / 7;
  stride_ = round_up(std::max(share > 0 ? share : 1, log ? 1 : 1e-300));
  first_ = std::floor(low / stride_ + 1e-9);
  last_ = std::max(std::ceil(high / stride_ - 1e-9), first_ + 1);
  // A log axis that only just enters its last decade ends early.
  if (log && stride_ == 1 && high > low) last_ = std::min(last_, std::max(high + 0.08, first_ + 1));
}

double Axis::place(double value) const {
  return ((log_ ? std::log10(value) : value) / stride_ - first_) / (last_ - first_);
}

std::vector<Axis::Tick> Axis::ticks() const {
  std::vector<Tick> ticks;
  const double span = last_ - first_;
  for (int i = 0; i <= span; ++i) {
    const double value = (first_ + i) * stride_;
    ticks.push_back({i / span, log_ ? power_of_ten(static_cast<int>(value))
                                    : fmt::format("{:.9g}", value + 0.0)});
    for (int multiple = 2;
         log_ && stride_ == 1 && multiple < 10 && i + std::log10(multiple) <= span; ++multiple) {
      ticks.push_back({(i + std::log10(multiple)) / span, ""});
    }
  }
  return ticks;
}

}  // namespace longsteps::cli
