#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "longsteps/certify/certify.hpp"
#include "cli/process/file.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

struct Verification {
  std::string subject;
  std::uint64_t n = 0;
  Guarantee guarantee;
  std::optional<double> kappa{};
  Verdict verdict;
  std::uint64_t terms = 0;
  bool probabilistic = false;
};

void write_verification(File& file, Format format, const Verification& verification);
void write_worst_case(File& file, Format format, std::string_view subject, const Setting& setting,
                      const WorstCase& worst);

void write_certificate(File& file, const Certificate& certificate);
void write_witness(File& file, const Setting& setting, const Witness& witness);

}  // namespace longsteps::cli
