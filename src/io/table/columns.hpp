#pragma once

#include "io/table/table.hpp"

namespace longsteps::io {

/// Names the columns of a delimited file, and picks its label and its features: by the flags, or
/// for a test file to match the training file.
Schema choose_columns(const Layout& layout, const TableOptions& options, std::string_view file);

}  // namespace longsteps::io
