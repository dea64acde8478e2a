#include "longsteps/method/trail.hpp"

#include <algorithm>

#include "longsteps/method/thresholds.hpp"

namespace longsteps {

void Trail::reserve() {
  marks_.reserve(640);  // One for each power of ten that a double has.
}

void Trail::archive(Archive& state) {
  state.number("first_stationarity", first_stationarity_);
  state.number("travelled", travelled_);
  state.number("largest_size", largest_size_);
}

void Trail::mark(const Reading& now, std::uint64_t steps, double value) {
  const Reading& first = oracle_.first();
  if (marks_.empty()) {
    first_stationarity_ = std::max({first_stationarity_, now.stationarity, vectors_.norm(first.g)});
    largest_size_ = std::max(largest_size_, vectors_.norm(first.x));
    marks_.push_back({first_stationarity_, largest_size_, 0, steps, NAN});
  }
  travelled_ += vectors_.distance(now.x, marks_.size() == 1 ? first.x : marked_x_);
  vectors_.copy(marked_x_, now.x);
  marks_.push_back({now.stationarity, vectors_.norm(now.x), travelled_, steps, value});
  largest_size_ = std::max(largest_size_, marks_.back().size);
  next_level_ = std::min(next_level_, now.stationarity / kMargin);
}

}  // namespace longsteps
