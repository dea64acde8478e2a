#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "longsteps/schedule/joint.hpp"

namespace longsteps {

/// Where the joins split a schedule for a known kappa. Short lengths try every split, and long ones
/// a few that are nearly always the best. Any split gives a valid guarantee.
class StrongSplits {
 public:
  explicit StrongSplits(double kappa) : convexity_(Convexity<double>::of(kappa)) {}

  /// The length of the left operand of kind s at length n >= 1.
  std::uint64_t of_s(std::uint64_t n) { return best_s(n).left; }
  /// As `best_splits`, and in linear time too.
  std::vector<std::uint64_t> of_f(std::uint64_t n);
  /// The length of the operand of kind g at length n >= 1.
  std::uint64_t of_ratio(std::uint64_t n);

 private:
  struct Split {
    std::uint64_t left = 0;
    double rate = 1;
  };

  template <class RateOf>
  Split choose_s(std::uint64_t n, RateOf rate_of) const;
  Split best_s(std::uint64_t n);
  /// Fills the tables up to length n, or until the rate can grow no more.
  void tabulate_f(std::uint64_t n);

  Convexity<double> convexity_;
  std::map<std::uint64_t, Split> s_;
  std::vector<double> f_rate_{1};
  std::vector<std::uint32_t> f_left_{0};
};

}  // namespace longsteps
