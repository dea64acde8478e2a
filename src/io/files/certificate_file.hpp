#pragma once

#include <memory>

#include "io/files/json_file.hpp"
#include "io/text/sink.hpp"
#include "io/text/source.hpp"
#include "longsteps/proof/witness.hpp"

namespace longsteps::io {

/// Checks only the file's form; whether it proves anything is for `verify` to say.
Certificate read_certificate(std::unique_ptr<Source> source);
Certificate certificate_in(const JsonFile& json);

void write_certificate(Sink& file, const Certificate& certificate);
void write_witness(Sink& file, const Setting& setting, const Witness& witness);

}  // namespace longsteps::io
