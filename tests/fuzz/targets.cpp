#include "fuzz/targets.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/files/certificate_file.hpp"
#include "io/files/coefficients_file.hpp"
#include "io/files/matrix_market.hpp"
#include "io/files/steps_file.hpp"
#include "io/files/weights_file.hpp"
#include "io/table/prepare.hpp"
#include "io/text/number.hpp"
#include "longsteps/proof/checker.hpp"
#include "longsteps/sparse/system.hpp"

namespace longsteps::test {
namespace {

using namespace io;

void require(bool holds, const char* contract) {
  if (!holds) throw std::logic_error(contract);
}

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

/// The length of the input picks the flags.
void table(const std::string& bytes) {
  const auto flag = [&](int bit) { return ((bytes.size() >> bit) & 1) != 0; };
  TableOptions options{
      .classify = flag(0), .drop_missing = flag(1), .layout = {.categories = flag(4)}};
  if (flag(4)) options.categorical = {"auto"};
  Table read = read_table(open_bytes(bytes, "data"), options);
  const Prepared prepared = prepare(std::move(read), flag(2), flag(3));
  const Matrix& features = prepared.data->features;
  require(features.rows() > 0 && features.rows() == prepared.data->targets.size(),
          "a target a row");
  require(all_finite(prepared.data->targets), "finite targets");
  for (std::size_t i = 0; i < features.rows(); ++i) {
    features.for_each(i, [&](std::size_t j, double value) {
      require(j < features.cols() && std::isfinite(value), "finite features in range");
    });
  }
}

void steps(const std::string& bytes) {
  require(all_finite(read_steps(open_bytes(bytes, "steps")).steps), "finite steps");
}

void certificate(const std::string& bytes) {
  const Certificate read = read_certificate(open_bytes(bytes, "certificate"));
  if (read.setting.size() > 12) return;
  require(!check_certificate(read).accepted || read.factor >= 0, "no negative factor is proved");
}

void coefficients(const std::string& bytes) {
  Assumptions made_for;
  const Coordinates rows = read_coefficients(open_bytes(bytes, "coefficients"), made_for).points;
  for (std::size_t i = 0; i < rows.size(); ++i)
    require(rows[i].size() == i && all_finite(rows[i]), "a finite triangle");
}

void weights(const std::string& bytes) {
  const char* data = bytes.size() % 2 == 0 ? "1 1:1 2:1\n" : "a,b,y\n1,2,3\n";
  const Schema schema = read_table(open_bytes(data, "data"), {}).schema;
  const Weights read = read_weights(open_bytes(bytes, "weights"), schema).weights;
  require(read.features.size() == 2 && all_finite(read.features), "a finite weight a feature");
}

void matrix(const std::string& bytes) {
  const Csr<std::int32_t> read = read_matrix(open_bytes(bytes, "matrix"));
  require(read.starts.size() <= bytes.size() && all_finite(read.values),
          "finite, and no larger than its file");
  const std::vector<double> b(read.view().rows(), 1);
  const Solution found = System(read.view()).solve(b, {.max_steps = 50});
  require(!found.success || found.residual <= 1e-8, "a success meets its residual");
}

void number(const std::string& bytes) {
  const std::optional<double> plain = parse_number(bytes);
  const std::optional<double> cell = parse_cell(bytes, '.');
  parse_cell(bytes, ',');
  DecimalEvidence().look(bytes);
  if (!plain || !std::isfinite(*plain)) return;
  require(*plain == std::strtod(bytes.c_str(), nullptr), "the same value as the C library");
  require(cell == plain, "a plain number is a cell");
}

}  // namespace

const std::array<FuzzTarget, 7>& fuzz_targets() {
  static constexpr std::array<FuzzTarget, 7> kTargets{{{"table", table},
                                                       {"steps", steps},
                                                       {"certificate", certificate},
                                                       {"coefficients", coefficients},
                                                       {"weights", weights},
                                                       {"matrix", matrix},
                                                       {"number", number}}};
  return kTargets;
}

}  // namespace longsteps::test
