#include "cli/plot/figure.hpp"

#include <algorithm>
#include <utility>

namespace longsteps::cli {

void Series::add(PlotPoint point, std::int64_t bucket) {
  if (std::exchange(last_bucket, bucket) != bucket) bucket_start = points.size();
  if (points.size() - bucket_start == 2) {
    PlotPoint& first = points[bucket_start];
    PlotPoint& second = points.back();
    if (point.y >= std::min(first.y, second.y) && point.y <= std::max(first.y, second.y)) return;
    // The new extreme replaces the old one on its own side.
    if ((point.y > first.y) == (first.y > second.y)) first = second;
    points.pop_back();
  }
  points.push_back(point);
}

}  // namespace longsteps::cli
