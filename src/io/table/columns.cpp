#include "io/table/columns.hpp"

#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

std::vector<std::string> unique_names(const Layout& layout) {
  std::vector<std::string> names;
  std::unordered_set<std::string> taken{std::string(kInterceptName)};
  for (std::size_t j = 0; j < layout.width; ++j) {
    std::string name = layout.header.empty() ? std::to_string(j + 1) : layout.header[j];
    if (name.empty()) name = fmt::format("column {}", j + 1);
    while (!taken.insert(folded(name)).second) name += fmt::format(" (column {})", j + 1);
    names.push_back(std::move(name));
  }
  return names;
}

/// A name in any case, or else a number from 1.
std::size_t find_column(const Layout& layout, std::string_view typed, std::string_view flag,
                        std::string_view file) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> alike;
  for (std::size_t j = 0; j < layout.header.size(); ++j) {
    if (layout.header[j] == typed) exact.push_back(j);
    if (folded(layout.header[j]) == folded(trimmed(typed))) alike.push_back(j);
  }
  if (exact.size() == 1) return exact[0];
  if (alike.size() == 1) return alike[0];
  if (alike.size() > 1) {
    fail("{}: columns {} and {} of {} are both called {}; give the number of one", flag,
         alike[0] + 1, alike[1] + 1, file, in_quotes(typed));
  }
  const std::optional<double> number = parse_number(typed);
  if (number && *number >= 1 && *number <= static_cast<double>(layout.width) &&
      *number == std::floor(*number)) {
    return static_cast<std::size_t>(*number) - 1;
  }
  if (number || layout.header.empty()) {
    fail("{}: {} has no column {}; give a number from 1 to {}{}", flag, file, in_quotes(typed),
         layout.width,
         layout.header.empty() ? ", or --header if its first row holds names" : ", or a name");
  }
  fail_unknown_name(flag, typed,
                    std::vector<std::string_view>(layout.header.begin(), layout.header.end()));
}

void choose_by_flags(Schema& schema, const Layout& layout, const TableOptions& options,
                     std::string_view file) {
  std::vector<bool> skipped = layout.unused;
  for (const std::string& name : options.drop)
    skipped[find_column(layout, name, "--drop", file)] = true;
  if (options.label) {
    schema.label_column = find_column(layout, *options.label, "--label", file);
    if (skipped[schema.label_column])
      fail("--label: column {} is empty or also given to --drop; choose another",
           in_quotes(*options.label));
  }
  for (std::size_t j = 0; j < layout.width; ++j) {
    if (!skipped[j] && !(options.label && j == schema.label_column)) schema.columns.push_back(j);
  }
  if (!options.label && !schema.columns.empty()) {
    schema.label_column = schema.columns.back();
    schema.columns.pop_back();
  }
  if (schema.columns.empty()) {
    fail(
        "{} has no column of features besides the label; check --drop, or give --delimiter if the "
        "fields are split wrongly",
        file);
  }
}

void match_training(Schema& schema, const std::vector<std::string>& names, const Schema& like,
                    std::string_view file) {
  if (!schema.header || !like.header) {
    if (schema.width != like.width) {
      fail("--test: {} has {} columns, and the training file has {}; give both the same columns",
           file, schema.width, like.width);
    }
    schema.columns = like.columns;
    schema.label_column = like.label_column;
    return;
  }
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t j = 0; j < names.size(); ++j) places[folded(names[j])] = j;
  const auto place_of = [&](const std::string& name) {
    const auto found = places.find(folded(name));
    if (found == places.end())
      fail("--test: {} has no column {}; give it the columns of the training file", file,
           in_quotes(name));
    return found->second;
  };
  schema.label_column = place_of(like.label_name);
  for (const std::string& name : like.names) schema.columns.push_back(place_of(name));
}

}  // namespace

Schema choose_columns(const Layout& layout, const TableOptions& options, std::string_view file) {
  Schema schema{.width = layout.width, .header = !layout.header.empty()};
  const std::vector<std::string> names = unique_names(layout);
  if (options.like != nullptr) {
    match_training(schema, names, *options.like, file);
  } else {
    choose_by_flags(schema, layout, options, file);
  }
  schema.label_name = names[schema.label_column];
  for (const std::size_t j : schema.columns) schema.names.push_back(names[j]);
  schema.nominal_cols = schema.columns.size();
  return schema;
}

}  // namespace longsteps::io
