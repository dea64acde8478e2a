#pragma once

#include <map>
#include <string>
#include <vector>

namespace longsteps {

/// Where a run stood when it ended. Its content is the library's own, but it may be stored.
struct Checkpoint {
  std::map<std::string, double> numbers;
  std::map<std::string, std::vector<double>> vectors;
};

}  // namespace longsteps
