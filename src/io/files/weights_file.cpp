#include "io/files/weights_file.hpp"

#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "io/text/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "io/text/text_reader.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

std::optional<std::uint64_t> index_in(std::string_view name) {
  const double index = parse_number(name).value_or(-1);
  if (!(index >= 0 && index <= kMaxIndex) || index != std::floor(index)) return std::nullopt;
  return static_cast<std::uint64_t>(index);
}

struct WeightsLayout {
  Layout layout;  ///< At the row after the header.
  std::size_t feature_column;
  std::size_t weight_column;
};

WeightsLayout weights_layout(std::string_view text, std::string_view file) {
  for (const char delimiter : {',', ';', '\t', kBlanks}) {
    RecordReader reader(text, delimiter);
    Record record;
    for (int lines = 0; lines < 20 && reader.next(record); ++lines) {
      const std::optional<std::size_t> feature = record.column_named("feature");
      const std::optional<std::size_t> weight = record.column_named("weight");
      if (!feature || !weight) continue;
      Layout layout;
      layout.width = record.used();
      layout.delimiter = delimiter;
      layout.delimiter_given = true;
      layout.data_offset = reader.next(record) ? record.offset : text.size();
      layout.data_line = record.line;
      return {layout, *feature, *weight};
    }
  }
  fail("--init: {} lacks the header feature,weight; give a file saved with --weights", file);
}

/// Finds a feature by its name: as written, or failing that in any case. The intercept comes last.
class FeatureIndex {
 public:
  explicit FeatureIndex(const Schema& schema) : schema_(schema) {
    alike_[std::string(kInterceptName)] = schema.features();
    std::size_t j = 0;
    for (const Column& column : schema.columns) {
      if (column.categorical) prefixes_.push_back(folded(column.name) + '=');
      for (std::size_t k = 0; k < column.values.size(); ++k) {
        const auto [known, is_new] = alike_.emplace(folded(schema.names[j + k]), j + k);
        if (!is_new) known->second = std::nullopt;
      }
      if (!column.categorical) alike_[folded(column.name)] = j;
      // Release 1.0 did not read these names, and saved numbers in their place.
      if (!column.categorical && schema.names_optional)
        alike_.emplace(std::to_string(column.place + 1), j);
      j += column.categorical ? column.values.size() : 1;
    }
    for (j = 0; j < schema.names.size(); ++j) exact_[composed(schema.names[j])] = j;
  }

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    if (const auto found = exact_.find(composed(name)); found != exact_.end()) return found->second;
    if (const auto found = alike_.find(folded(name)); found != alike_.end()) return found->second;
    const auto index = schema_.numbered ? index_in(name) : std::nullopt;
    return index ? schema_.feature_at(*index) : std::nullopt;
  }

  /// Whether the name is an index or a category, which one file may have and another lack.
  [[nodiscard]] bool may_be_absent(std::string_view name) const {
    const auto starts = [lower = folded(name)](const std::string& prefix) {
      return lower.starts_with(prefix);
    };
    return schema_.numbered ? index_in(name).has_value() : std::ranges::any_of(prefixes_, starts);
  }

 private:
  const Schema& schema_;
  std::unordered_map<std::string, std::size_t> exact_;
  std::unordered_map<std::string, std::optional<std::size_t>> alike_;  // None where several are.
  std::vector<std::string> prefixes_;
};

}  // namespace

SavedWeights read_weights(std::unique_ptr<Source> source, const Schema& schema) {
  TextReader reader(std::move(source));
  const std::string text = reader.read_all();
  const std::string& file = reader.name();
  const auto [layout, feature_column, weight_column] = weights_layout(text, file);
  const char decimal =
      infer_decimal(text, layout, {weight_column}, file,
                    "write the weights with decimal points and commas between the fields");
  const std::size_t intercept = schema.features();
  const FeatureIndex features(schema);

  SavedWeights saved{{std::vector<double>(intercept)}};
  std::vector<bool> seen(intercept + 1);
  std::unordered_set<std::string> written;
  RecordReader rows = layout.rows(text);
  for (Record record; !schema.numbered && rows.next(record);) {
    if (feature_column < record.cells.size())
      written.insert(composed(record.cells[feature_column]));
  }
  rows = layout.rows(text);
  for (Record record; rows.next(record);) {
    if (record.used() == 1 && record.cells[0].starts_with("```")) continue;
    layout.check(record, file);
    std::string_view name = record.cells[feature_column];
    if (name.starts_with('\'') && !features.find(name))
      name.remove_prefix(1);  // It keeps a name text in spreadsheets.
    const double weight = parse_cell(record.cells[weight_column], decimal).value_or(NAN);
    if (!std::isfinite(weight))
      fail("{}, line {}: {} is not a finite weight; correct it", file, record.line,
           in_quotes(record.cells[weight_column]));
    const std::optional<std::size_t> place = features.find(name);
    if (!place && !features.may_be_absent(name)) {
      fail("{}, line {}: the data has no feature {}; use the data and flags that saved the weights",
           file, record.line, in_quotes(name));
    }
    // A category in another case gives way to one that is spelt as in the data.
    if (!place || (*place < intercept && features.may_be_absent(name) && !schema.numbered &&
                   composed(name) != composed(schema.names[*place]) &&
                   written.contains(composed(schema.names[*place])))) {
      saved.unused += weight != 0 ? 1 : 0;
      continue;
    }
    if (seen[*place])
      fail("{}, line {}: a second weight for {}; keep one", file, record.line, in_quotes(name));
    seen[*place] = true;
    if (*place == intercept) {
      saved.weights.intercept = weight;
    } else {
      saved.weights.features[*place] = weight;
    }
  }
  if (std::ranges::count(seen, true) == 0)
    fail("--init: {} has no weight for any feature; give a file saved with --weights", file);
  for (std::size_t j = 0; j < schema.names.size(); ++j) {
    saved.lacking += seen[j] ? 0 : 1;
    if (!seen[j] && !features.may_be_absent(schema.names[j]))
      fail("--init: {} has no weight for {}; add a row for it, or leave the column out with --drop",
           file, in_quotes(schema.names[j]));
  }
  return saved;
}

void write_weights(Sink& file, const Weights& weights, const Schema& schema) {
  file.write("feature,weight\n");
  for (std::size_t j = 0; j < weights.features.size(); ++j)
    file.print("{},{}\n", csv_text(schema.name(j)), exact(weights.features[j]));
  if (weights.intercept) file.print("{},{}\n", kInterceptName, exact(weights.intercept));
}

Weights weights_for(const Weights& weights, const Schema& from, const Schema& to) {
  if (!to.numbered) return weights;  // A delimited test file is read in the training file's order.
  Weights moved{std::vector<double>(to.features()), weights.intercept};
  for (std::size_t j = 0; j < moved.features.size(); ++j) {
    if (const auto place = from.feature_at(to.index_of(j)))
      moved.features[j] = weights.features[*place];
  }
  return moved;
}

}  // namespace longsteps::io
