#pragma once

#include "io/table/table.hpp"

namespace longsteps::io {

/// Names the columns of a delimited file, and picks its label and its features: by the flags, or
/// for a test file to match the training file.
Schema choose_columns(const Layout& layout, const TableOptions& options, std::string_view file);

/// Finds the values of the categorical columns, unless a training file has given them, and names
/// the features. Throws Error for columns of text that are to be neither encoded nor dropped.
void find_features(Schema& schema, const Layout& layout, std::string_view text,
                   const TableOptions& options, std::string_view file);

}  // namespace longsteps::io
