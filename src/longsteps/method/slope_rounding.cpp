#include "longsteps/method/slope_rounding.hpp"

#include <algorithm>

namespace longsteps {

void SlopeRounding::begin() {
  vectors_.copy(move_, trip_.move);
  vectors_.copy(change_, trip_.change);
  sampled_ = false;
}

bool SlopeRounding::explains(const Reading& at, const Claim& claim, double slope, Vec move) {
  vectors_.scale(trip_.spare.back(), claim.data_rounding, move, false);
  if (slope <= vectors_.norm(trip_.spare.back())) return true;
  for (std::size_t i = 0; i < errors_.size() && !sampled_; ++i)
    trip_.deviate(errors_[i], at, kOddShares[i], move_, change_);
  sampled_ = true;
  return std::ranges::any_of(
      errors_, [&](Vec error) { return slope <= kMargin * std::abs(vectors_.dot(error, move)); });
}

}  // namespace longsteps
