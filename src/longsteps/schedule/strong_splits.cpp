#include "longsteps/schedule/strong_splits.hpp"

#include <bit>

#include "longsteps/core/limits.hpp"

namespace longsteps {

constexpr std::uint64_t kExhaustive = 64;

template <class RateOf>
StrongSplits::Split StrongSplits::choose_s(std::uint64_t n, RateOf rate_of) const {
  Split best{0, 0};
  const auto attempt = [&](std::uint64_t left) {
    const double rate = joint(Kind::s, rate_of(left), rate_of(n - 1 - left), convexity_).rate;
    if (rate > best.rate) best = {left, rate};
  };
  // Balance is best while kappa hardly matters, and whole silver blocks once it does.
  const std::uint64_t power = std::bit_floor(n + 1);
  attempt(n / 2);
  attempt(std::min(power, n + 1 - power / 2) - 1);
  for (std::uint64_t left = n / 2 + 1; n <= kExhaustive && left < n; ++left) attempt(left);
  return best;
}

StrongSplits::Split StrongSplits::best_s(std::uint64_t n) {
  if (n == 0) return {};
  if (const auto known = s_.find(n); known != s_.end()) return known->second;
  return s_[n] = choose_s(n, [this](std::uint64_t length) { return best_s(length).rate; });
}

void StrongSplits::tabulate_f(std::uint64_t n) {
  if (n < f_rate_.size() || f_rate_.back() == largest_rate<double>()) return;
  std::vector<double> s_rate{1};
  f_rate_.resize(1);
  f_left_.resize(1);
  for (std::uint64_t length = 1; length <= n && f_rate_.back() < largest_rate<double>(); ++length) {
    if (length == 1 << 20) {
      require_memory(20 * static_cast<double>(n), "this schedule", "give fewer steps");
      s_rate.reserve(n + 1);
      f_rate_.reserve(n + 1);
      f_left_.reserve(n + 1);
    }
    Split best{0, 0};
    const auto attempt = [&](std::uint64_t left) {
      if (left >= length) return;
      const double rate = joint(Kind::f, s_rate[left], f_rate_[length - 1 - left], convexity_).rate;
      if (rate > best.rate) best = {left, rate};
    };
    for (std::uint64_t left = 0; length <= kExhaustive && left < length; ++left) attempt(left);
    // Near the last length's split, or with 2^i - 1 steps on either side.
    const std::uint64_t previous = f_left_.back();
    for (const std::uint64_t left : {previous - 1, previous, previous + 1, previous + 2})
      attempt(left);
    for (std::uint64_t power = std::bit_floor(length); 8 * power > length; power /= 2) {
      attempt(power - 1);
      attempt(length - power);
    }
    f_rate_.push_back(best.rate);
    f_left_.push_back(static_cast<std::uint32_t>(best.left));
    s_rate.push_back(choose_s(length, [&](std::uint64_t part) { return s_rate[part]; }).rate);
  }
}

std::vector<std::uint64_t> StrongSplits::of_f(std::uint64_t n) {
  tabulate_f(n);
  std::vector<std::uint64_t> splits;
  for (std::uint64_t rest = n; rest > 0; rest -= splits.back() + 1)
    splits.push_back(rest < f_left_.size() ? f_left_[rest] : rest - f_left_.size());
  return splits;
}

std::uint64_t StrongSplits::of_ratio(std::uint64_t n) {
  tabulate_f(n - 1);
  if (n > f_rate_.size()) return (n - 1) / 2;  // The factor is below any double either way.
  const auto [q, r] = convexity_;
  std::uint64_t best = 0;
  double best_score = -1;
  for (std::uint64_t left = 0; 2 * left < n; ++left) {
    // The logarithm of the squared rate, less a constant; the rate itself may round to 1.
    const double v = f_rate_[left];
    const double w = f_rate_[n - 1 - left];
    const double score = std::log1p(q * (v - 1)) + std::log1p(q * (w - 1)) +
                         2 * std::log1p(q / std::sqrt((q + r / v) * (q + r / w)));
    if (score <= best_score) continue;
    best = left;
    best_score = score;
  }
  return best;
}

}  // namespace longsteps
