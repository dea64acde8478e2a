#pragma once

#include <string_view>

namespace longsteps::io {

enum class TableFormat { delimited, libsvm, arff };

/// Tells the format by the start of the text. Throws Error, naming it, for one that is not read.
TableFormat format_of(std::string_view head, std::string_view file);

}  // namespace longsteps::io
