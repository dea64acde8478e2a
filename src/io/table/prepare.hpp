#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "io/table/table.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::io {

/// A linear function of a file's original, unscaled features.
struct Weights {
  std::vector<double> features;
  std::optional<double> intercept{};
};

/// How the problem's columns were made from the file's: (value - shift) / scale, then the ones.
struct Scaling {
  std::vector<double> shift;
  std::vector<double> scale;
  bool centred = false;
  bool intercept = false;

  [[nodiscard]] Weights to_original(std::span<const double> w) const;
  /// Throws if the weights have an intercept that the problem cannot express.
  [[nodiscard]] std::vector<double> from_original(const Weights& weights) const;
};

struct Prepared {
  std::shared_ptr<const Dataset> data;
  Schema schema;
  Scaling scaling;
  std::vector<std::string> hints;  ///< On wild scales, and on columns that look like ids.
};

Prepared prepare(Table table, bool standardize, bool intercept);

/// The features of a problem with no file: numbered from 1, and unscaled.
Prepared unnamed_features(std::size_t count);

}  // namespace longsteps::io
