#pragma once

// The exchange format of Boisvert, Pozo and Remington (NIST, 1996), for real matrices. Memory
// follows the entries that have been read, and never the header's claim.

#include "io/text/source.hpp"
#include "longsteps/sparse/survey.hpp"

namespace longsteps::io {

/// A square matrix with at least as many entries as rows, whole even if the file holds a triangle.
Csr<std::int32_t> read_matrix(std::unique_ptr<Source> source);

/// One row or one column, of this many entries.
std::vector<double> read_vector(std::unique_ptr<Source> source, std::size_t size);

}  // namespace longsteps::io
