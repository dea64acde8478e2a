#pragma once

#include "io/table/prepare.hpp"
#include "io/text/sink.hpp"

namespace longsteps::io {

struct SavedWeights {
  Weights weights;
  std::size_t unused = 0;   ///< Non-zero weights for indices or categories that the data lacks.
  std::size_t lacking = 0;  ///< Categories of the data that have no weight, and so start at 0.
};

/// Reads the `feature,weight` table that --weights saves. Features are matched by name. Those of
/// delimited text must all be there; a LIBSVM index that is not has weight 0.
SavedWeights read_weights(std::unique_ptr<Source> source, const Schema& schema);

void write_weights(Sink& file, const Weights& weights, const Schema& schema);

/// The same linear function on the features of a test file.
Weights weights_for(const Weights& weights, const Schema& from, const Schema& to);

}  // namespace longsteps::io
