#include "io/table/columns.hpp"

#include <algorithm>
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
  if (alike.empty() && !typed.empty() && typed == layout.marked_name) return 0;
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
         layout.width, layout.header.empty() ? ", as it has no header" : ", or a name");
  }
  fail_unknown_name(flag, typed,
                    std::vector<std::string_view>(layout.header.begin(), layout.header.end()));
}

void choose_by_flags(Schema& schema, const Layout& layout, const std::vector<std::string>& names,
                     const TableOptions& options, std::string_view file) {
  std::vector<bool> skipped = layout.unused;
  std::vector<bool> categorical(layout.width);
  for (const std::string& name : options.categorical) {
    if (name != "auto") categorical[find_column(layout, name, "--categorical", file)] = true;
  }
  // What looked like row names is a column after all, if a flag asks for it.
  if (layout.row_names && (categorical[0] || (options.label && find_column(layout, *options.label,
                                                                           "--label", file) == 0)))
    skipped[0] = false;
  for (const std::string& name : options.drop)
    skipped[find_column(layout, name, "--drop", file)] = true;
  if (options.label) {
    schema.label_column = find_column(layout, *options.label, "--label", file);
    if (skipped[schema.label_column])
      fail("--label: column {} is empty or also given to --drop; choose another",
           in_quotes(*options.label));
  }
  for (std::size_t j = 0; j < layout.width; ++j) {
    if (!skipped[j] && !(options.label && j == schema.label_column))
      schema.columns.push_back({names[j], j, categorical[j]});
  }
  if (!options.label && !schema.columns.empty()) {
    schema.label_column = schema.columns.back().place;
    schema.columns.pop_back();
  }
  for (std::size_t j = 0; j < layout.width; ++j) {
    if (categorical[j] && (skipped[j] || j == schema.label_column))
      fail("--categorical: column {} is the label or is dropped; name only features",
           in_quotes(names[j]));
  }
  if (schema.columns.empty()) {
    fail("{} has no column of features besides the label; {}", file,
         !options.drop.empty()    ? "drop fewer"
         : layout.delimiter_given ? "check the file"
                                  : "give --delimiter if the fields are split wrongly");
  }
}

void match_training(Schema& schema, const std::vector<std::string>& names, const Schema& like,
                    std::string_view file) {
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t j = 0; j < names.size(); ++j) places[folded(names[j])] = j;
  const auto is_here = [&](const Column& column) { return places.contains(folded(column.name)); };
  // Two comments that happen to have a word for each column need not agree.
  const bool by_chance =
      (schema.names_optional || like.names_optional) &&
      !(places.contains(folded(like.label_name)) && std::ranges::all_of(like.columns, is_here));
  schema.columns = like.columns;
  if (!schema.header || !like.header || by_chance) {
    if (schema.width != like.width) {
      fail("--test: {} has {} columns, and the training file has {}; give both the same columns",
           file, schema.width, like.width);
    }
    schema.label_column = like.label_column;
    return;
  }
  const auto place_of = [&](const std::string& name) {
    const auto found = places.find(folded(name));
    if (found == places.end())
      fail("--test: {} has no column {}; give it the columns of the training file", file,
           in_quotes(name));
    return found->second;
  };
  schema.label_column = place_of(like.label_name);
  for (Column& column : schema.columns) column.place = place_of(column.name);
}

}  // namespace

Schema choose_columns(const Layout& layout, const TableOptions& options, std::string_view file) {
  Schema schema{.names_optional = layout.names_optional,
                .width = layout.width,
                .header = !layout.header.empty()};
  const std::vector<std::string> names = unique_names(layout);
  if (options.like != nullptr) {
    match_training(schema, names, *options.like, file);
  } else {
    choose_by_flags(schema, layout, names, options, file);
  }
  schema.label_name = names[schema.label_column];

  return schema;
}

}  // namespace longsteps::io
