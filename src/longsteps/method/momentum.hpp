#pragma once

// The momentum methods, as tables for passes of n steps, and their guarantees.

#include <vector>

#include "longsteps/core/guarantee.hpp"
#include "longsteps/method/step_table.hpp"

namespace longsteps {

std::unique_ptr<StepTable> nesterov_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> restarted_nesterov_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> ogm_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> ogm_g_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> optista_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> item_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> chebyshev_iteration_rows(std::uint64_t n, const Assumptions& known);
std::unique_ptr<StepTable> brakhage_rows(std::uint64_t n, const Assumptions& known);

std::vector<Guarantee> chebyshev_iteration_guarantees(std::uint64_t n, const Assumptions& asked);
std::vector<Guarantee> nesterov_guarantees(std::uint64_t n, const Assumptions& asked);
std::vector<Guarantee> ogm_guarantees(std::uint64_t n, const Assumptions& asked);
std::vector<Guarantee> ogm_g_guarantees(std::uint64_t n, const Assumptions& asked);
std::vector<Guarantee> optista_guarantees(std::uint64_t n, const Assumptions& asked);
std::vector<Guarantee> item_guarantees(std::uint64_t n, const Assumptions& asked);

}  // namespace longsteps
