#include "longsteps/certify/simple_cases.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "longsteps/core/criteria.hpp"
#include "longsteps/proof/oracle_calls.hpp"

namespace longsteps {
namespace {

constexpr double kQuadratic = std::numeric_limits<double>::infinity();
constexpr double kLeastSize = 1e-60;

class Trials {
 public:
  explicit Trials(const Setting& setting)
      : setting_(setting), calls_(oracle_calls(setting)), directions_(setting.size() + 1) {
    cases_.scales = {setting.q(), std::vector<double>(directions_.size() + setting.extras()), 0, 0};
  }

  double run(const TestFunction& function) {
    const long double q = setting_.q();
    const long double bend = (1 - q) * function.weight;
    long double x = 1;
    const auto slope = [&] { return std::clamp<long double>(x, -function.eta, function.eta); };
    const auto measure = [&](Measure which) {
      const long double g =
          setting_.measures_mapping() ? directions_.back() : q * x + bend * slope();
      return pick(which,
                  q * x * x / 2 + bend * slope() * (x - slope() / 2) + function.kink * std::abs(x),
                  g * g, x * x);
    };
    const long double initial = measure(info(setting_.criterion).initial);
    if (!(initial > 0)) return 0;
    const auto see = [&](std::size_t a, long double size) {
      double& scale = cases_.scales.gradients[a];
      scale = std::max(scale, static_cast<double>(std::abs(size) / std::sqrt(initial)));
    };
    for (const auto& [kind, i, from, moves] : calls_) {
      if (from == 0) x = 1;  // Otherwise it is the last point.
      long double point = x;
      for (const auto& [j, weight] : moves) point -= weight * directions_[j];
      if (kind == OracleCall::Kind::prox) {
        const long double subgradient =
            std::clamp<long double>(point / moves.back().weight, -function.kink, function.kink);
        see(setting_.size() + i, subgradient);
        directions_[i - 1] += subgradient;
      } else if (kind == OracleCall::Kind::error) {
        see(setting_.size() + i, setting_.assumes.gradient_error * directions_[i - 1]);
        directions_[i - 1] *= 1 + function.error * setting_.assumes.gradient_error;
      } else {
        x = point;
        directions_[i] = q * x + bend * slope();
        see(i, bend * slope());
      }
    }
    const auto ratio = static_cast<double>(measure(info(setting_.criterion).final) / initial);
    cases_.scales.start =
        std::max(cases_.scales.start, static_cast<double>(1 / std::sqrt(initial)));
    if (!std::isnan(ratio)) tried_.emplace_back(ratio, function);
    return ratio;
  }

  /// Tries a family at t from `least` to 1 on a log scale, and then homes in on its worst.
  template <class Family>
  void search(double least, Family family) {
    double best = 0;
    double best_ratio = -1;
    const auto attempt = [&](double log_t) {
      const double ratio = run(family(std::exp(std::min(log_t, 0.0))));
      if (ratio > best_ratio) std::tie(best_ratio, best) = std::pair(ratio, log_t);
    };
    constexpr int kGrid = 100;
    double spacing = std::log(least) / kGrid;
    for (int i = 0; i <= kGrid; ++i) attempt(i * spacing);
    for (int round = 0; round < 40; ++round) {
      spacing /= 2;
      const double middle = best;
      attempt(middle - spacing);
      attempt(middle + spacing);
    }
    cases_.extremal.push_back(family(std::exp(std::min(best, 0.0))));
  }

  void run_extremal(const TestFunction& function) {
    run(function);
    cases_.extremal.push_back(function);
  }

  SimpleCases result() && {
    std::ranges::stable_sort(tried_, std::greater(), &std::pair<double, TestFunction>::first);
    for (std::size_t i = 0; i < std::min<std::size_t>(4, tried_.size()); ++i)
      cases_.worst.push_back(tried_[i].second);
    cases_.scales.value = std::max(tried_.empty() ? 0 : tried_[0].first, kLeastSize * kLeastSize);
    // A gradient that happens to vanish on every case says nothing about its size elsewhere.
    double least = kLeastSize;
    for (double& size : cases_.scales.gradients) {
      if (&size == cases_.scales.gradients.data() + directions_.size()) least = kLeastSize;
      size = std::max(size, least);
      least = std::max(kLeastSize, 1e-3 * size);
    }
    return std::move(cases_);
  }

 private:
  const Setting& setting_;
  std::vector<OracleCall> calls_;
  std::vector<long double> directions_;
  std::vector<std::pair<double, TestFunction>> tried_;
  SimpleCases cases_;
};

}  // namespace

SimpleCases try_simple_cases(const Setting& setting) {
  double reach = 0;
  for (std::size_t j = 0; j < setting.size(); ++j)
    reach += std::abs(setting.weight(setting.size(), j));
  reach = std::min(reach, 1e100);
  Trials trials(setting);
  trials.run_extremal({1, kQuadratic});
  trials.run_extremal({0, kQuadratic});
  trials.run_extremal({1, 1 / (1 + reach)});
  trials.run_extremal({1, 1 / (1 + 2 * reach)});
  const double least = 0.1 / (1 + reach);
  const bool inexact = setting.assumes.gradient_error > 0;
  for (const double error : inexact ? std::vector{-1.0, 1.0} : std::vector{0.0}) {
    trials.run_extremal({0, kQuadratic, 0, error});
    trials.search(least, [=](double t) { return TestFunction{t, kQuadratic, 0, error}; });
    trials.search(least, [=](double t) { return TestFunction{1, t, 0, error}; });
  }
  for (const double weight : setting.assumes.prox ? std::vector{0.0, 1.0} : std::vector<double>{})
    trials.search(least, [=](double t) { return TestFunction{weight, kQuadratic, t}; });
  return std::move(trials).result();
}

}  // namespace longsteps
