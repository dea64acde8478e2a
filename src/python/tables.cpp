// What the tables of `rates` and `compare` need from the library.

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/compare/rates.hpp"
#include "longsteps/compare/standing.hpp"
#include "longsteps/core/criteria.hpp"
#include "python/background.hpp"
#include "python/binding.hpp"

namespace longsteps::python {
namespace {

py::dict rates_of(const std::optional<std::vector<std::uint64_t>>& lengths, const Names& methods,
                  const std::string& criterion, const py::dict& assumes) {
  RatesRequest request{.methods = methods,
                       .criterion = criterion_named(criterion),
                       .assumes = assumptions_from(assumes)};
  if (lengths) request.lengths = *lengths;
  const Rates table = in_background([request](const auto&) { return rates(request); }, false);
  py::list rows;
  for (std::size_t j = 0; j < table.lengths.size(); ++j) {
    for (const RateRow& row : table.rows) {
      rows.append(py::dict("n"_a = table.lengths[j], "method"_a = row.method,
                           "factor"_a = row.factors[j],
                           "evidence"_a = row.factors[j] ? row.evidence : "none"));
    }
  }
  return py::dict("rows"_a = rows, "statement"_a = statement(table.criterion, table.assumes.prox),
                  "problems"_a = describe(table.assumes));
}

std::size_t winner_of(const std::vector<std::tuple<bool, bool, double, double>>& rows) {
  std::vector<Standing> standings;
  standings.reserve(rows.size());
  for (const auto& [arrived, failed, cost, value] : rows)
    standings.push_back({arrived, failed, cost, value});
  return winner(standings);
}

}  // namespace

void bind_tables(py::module_& module) {
  module.def("rates", rates_of);
  module.def("winner", winner_of);
  module.def("lineup", [](const py::dict& assumes, bool has_L, bool has_values, bool has_length) {
    return own_function_lineup(assumptions_from(assumes), has_L, has_values, has_length);
  });
}

}  // namespace longsteps::python
