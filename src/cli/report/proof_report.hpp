#pragma once

#include "cli/report/format.hpp"
#include "longsteps/certify/explain.hpp"
#include "longsteps/proof/verify.hpp"

namespace longsteps::cli {

void write_verification(Sink& file, Format format, const Verification& verification);
void write_worst_case(Sink& file, Format format, std::string_view subject, const WorstCase& worst,
                      const Explanation* explanation);

}  // namespace longsteps::cli
