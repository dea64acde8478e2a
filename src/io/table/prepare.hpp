#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "io/table/table.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::io {

/// A table made ready to fit.
struct Prepared {
  std::shared_ptr<const Dataset> data;
  Schema schema;
  Scaling scaling;
  std::vector<std::string> hints;         ///< On columns that look like ids.
  std::optional<std::string> scale_hint;  ///< For runs that keep wild scales as they are.
};

Prepared prepare(Table table, bool standardize, bool intercept);

/// The features of a problem with no file: numbered from 1, and unscaled.
Prepared unnamed_features(std::size_t count);

}  // namespace longsteps::io
