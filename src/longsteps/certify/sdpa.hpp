#pragma once

#include "longsteps/proof/certificate.hpp"
#include "cli/process/file.hpp"

namespace longsteps::cli {

/// The full worst-case program in sparse SDPA form. Its optimal value is the worst case. Block 1
/// is the Gram matrix; block 2 holds f_0..f_N, and then a slack for each inequality.
void write_sdpa(File& file, const Setting& setting);

}  // namespace longsteps::cli
