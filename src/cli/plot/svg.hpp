#pragma once

#include "cli/plot/figure.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

/// Points that an axis cannot show are left out, and the figure says so.
void write_svg(Sink& file, const Figure& figure);

}  // namespace longsteps::cli
