#include "longsteps/sparse/sweeper.hpp"

#include <numeric>

namespace longsteps {
namespace {

constexpr std::size_t kCacheBytes = 8 << 20;
constexpr std::size_t kDeepest = 32;
/// A front of 512 rows was measured to take a quarter longer, and one of 8192 no less.
constexpr std::size_t kFrontRows = 4096;
/// A thread's share must take far longer than it does to wake it.
constexpr std::size_t kBytesForAThread = 2 << 20;
/// A product's sum is taken in this many parts, whatever the threads.
constexpr std::size_t kParts = 64;

}  // namespace

struct Sweeper::Sweep {
  std::array<double*, 2> points;
  const double* b;
  std::span<const double> steps;
  bool from_zero;
};

Sweeper::Sweeper(SlicedMatrix matrix, std::size_t bandwidth, std::size_t threads, std::size_t depth)
    : matrix_(std::move(matrix)),
      lag_((bandwidth / kernels::kSlice +
            (bandwidth % kernels::kSlice > 0 || bandwidth == 0 ? 1 : 0)) *
           kernels::kSlice),
      team_(std::clamp<std::size_t>(matrix_.bytes() / kBytesForAThread, 1,
                                    std::min(threads, kParts))),
      depth_(depth > 0 ? depth : cached_depth()) {
  // The margins that a thread leaves at its two ends must not meet.
  if (team_.size() > 1)
    depth_ = std::min(depth_, 1 + (boundary(1, team_.size()) - kernels::kSlice) / (2 * lag_));
}

std::size_t Sweeper::cached_depth() const {
  return std::clamp<std::size_t>(kCacheBytes / (matrix_.bytes() / matrix_.rows() * lag_), 1,
                                 kDeepest);
}

std::size_t Sweeper::boundary(std::size_t part, std::size_t parts) const {
  return part == parts ? matrix_.rows()
                       : matrix_.rows() * part / parts / kernels::kSlice * kernels::kSlice;
}

double Sweeper::multiply(const kernels::SparsePass& pass) const {
  if (matrix_.bytes() < 2 * kBytesForAThread)
    return kernels::sparse_pass(view_, pass, 0, matrix_.rows());
  std::array<double, kParts> sums{};
  team_.run([&](std::size_t k) {
    for (std::size_t part = kParts * k / team_.size(); part < kParts * (k + 1) / team_.size();
         ++part)
      sums[part] =
          kernels::sparse_pass(view_, pass, boundary(part, kParts), boundary(part + 1, kParts));
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

void Sweeper::take(const Sweep& sweep, std::size_t step, std::size_t first,
                   std::size_t last) const {
  double* const out = sweep.points[(step + 1) % 2];
  const double t = sweep.steps[step];
  if (step == 0 && sweep.from_zero) {
    for (std::size_t i = first; i < last; ++i) out[i] = t * sweep.b[i];
  } else if (first < last) {
    kernels::sparse_pass(view_, {kernels::Product::step, sweep.points[step % 2], sweep.b, out, t},
                         first, last);
  }
}

/// A front moves down the rows, and each step follows the one before at a distance of the lag.
/// Where another thread's rows adjoin, each step stops one lag sooner than the last.
void Sweeper::take_trapezoid(const Sweep& sweep, std::size_t first, std::size_t last) const {
  const std::size_t margin = (sweep.steps.size() - 1) * lag_;
  for (std::size_t front = first; front < last + margin; front += kFrontRows) {
    for (std::size_t step = 0, behind = 0; step < sweep.steps.size() && behind < front + kFrontRows;
         ++step, behind += lag_) {
      take(sweep, step, std::max(front - std::min(front, behind), first > 0 ? first + behind : 0),
           std::min(front + kFrontRows - behind, last < matrix_.rows() ? last - behind : last));
    }
  }
}

void Sweeper::descend(std::array<double*, 2> points, const double* b, std::span<const double> steps,
                      bool from_zero) const {
  const std::size_t parts = team_.size();
  for (std::size_t left = (steps.size() + depth_ - 1) / depth_; left > 0; --left) {
    const Sweep sweep{points, b, steps.first(steps.size() / left), std::exchange(from_zero, false)};
    team_.run(
        [&](std::size_t k) { take_trapezoid(sweep, boundary(k, parts), boundary(k + 1, parts)); });
    // Then the triangles that the threads left between them.
    if (parts > 1 && sweep.steps.size() > 1) {
      team_.run([&](std::size_t k) {
        for (std::size_t step = 1; k > 0 && step < sweep.steps.size(); ++step)
          take(sweep, step, boundary(k, parts) - step * lag_, boundary(k, parts) + step * lag_);
      });
    }
    steps = steps.subspan(sweep.steps.size());
    if (sweep.steps.size() % 2 == 1) std::swap(points[0], points[1]);
  }
}

}  // namespace longsteps
