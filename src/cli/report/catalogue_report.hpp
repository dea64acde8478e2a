#pragma once

#include "longsteps/compare/rates.hpp"
#include "cli/process/file.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

void write_catalogue(File& file, Format format);
void write_rates(File& file, Format format, const Rates& rates);

}  // namespace longsteps::cli
