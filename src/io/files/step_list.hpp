#pragma once

#include <string_view>
#include <vector>

namespace longsteps::io {

/// Steps from text other than JSON: a table with a column `h`, or numbers in a row or a column.
std::vector<double> parse_step_list(std::string_view text, std::string_view file);

}  // namespace longsteps::io
