#include "cli/plot/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace longsteps::cli {
namespace {

constexpr double kMostLabels = 7;

/// The least of 1, 2, 5, 10, ... times a power of ten that is at least `size`.
double round_up(double size) {
  const double power = std::pow(10, std::floor(std::log10(size)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * power >= size) return multiple * power;
  }
  return 10 * power;
}

}  // namespace

Axis::Axis(double low, double high, bool log)
    : log_(log), low_(log ? std::log10(low) : low), high_(log ? std::log10(high) : high) {
  double margin = high_ / 30 - low_ / 30;
  if (margin <= 1e-6 * std::abs(high_) || margin < 1e-300)
    margin = log || high_ == 0 ? 0.5 : std::abs(high_) / 2;
  // Stems rise from the edge.
  if (log || low_ != 0 || high_ == 0) low_ -= margin;
  high_ += margin;
}

double Axis::place(double value) const {
  return ((log_ ? std::log10(value) : value) / 2 - low_ / 2) / (high_ / 2 - low_ / 2);
}

std::vector<Axis::Tick> Axis::ticks(bool whole) const {
  if (log_ && high_ - low_ > 0.8) return decade_ticks();
  const double low = log_ ? std::pow(10, low_) : low_;
  const double high = log_ ? std::pow(10, high_) : high_;
  const double stride =
      round_up(std::max(high / kMostLabels - low / kMostLabels, whole ? 1 : 1e-320));
  std::vector<Tick> ticks;
  const double first = std::ceil(low / stride);
  for (int i = 0; i <= kMostLabels && (first + i) * stride <= high; ++i) {
    const double value = (first + i) * stride + 0.0;
    ticks.push_back({value, fmt::format("{:.{}g}", value, whole ? 9 : 6)});
  }
  return ticks;
}

std::vector<Axis::Tick> Axis::decade_ticks() const {
  const double span = high_ - low_;
  const auto stride = static_cast<int>(round_up(std::max(span / (kMostLabels + 1), 1.0)));
  std::vector<Tick> ticks;
  for (auto exponent = static_cast<int>(std::floor(low_)); exponent <= high_; ++exponent) {
    for (int multiple = 1; multiple < (stride == 1 ? 10 : 2); ++multiple) {
      const double at = exponent + std::log10(multiple);
      if (at < low_ || at > high_ || exponent % stride != 0) continue;
      const double value = multiple * std::pow(10, exponent);
      const bool labelled = multiple == 1 || (span < 2.2 && (multiple == 2 || multiple == 5));
      const bool plain =
          exponent >= 0 ? exponent < 5 && high_ < 5 && low_ > -4 : low_ > -4 && high_ < 5;
      std::string label = plain || exponent == 0 ? fmt::format("{:g}", value)
                                                 : fmt::format("{}e{:+}", multiple, exponent);
      ticks.push_back({value, labelled ? std::move(label) : ""});
    }
  }
  return ticks;
}

}  // namespace longsteps::cli
