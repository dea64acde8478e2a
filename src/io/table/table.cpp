#include "io/table/table.hpp"

#include <cmath>

#include "io/table/table_builder.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {

std::size_t Schema::features() const { return indices.empty() ? nominal_cols : indices.size(); }

std::string Schema::name(std::size_t feature) const {
  return numbered ? std::to_string(index_of(feature)) : names[feature];
}

std::optional<std::size_t> Schema::feature_at(std::uint64_t index) const {
  if (indices.empty()) {
    if (index < first_index || index - first_index >= nominal_cols) return std::nullopt;
    return index - first_index;
  }
  const auto found = std::ranges::lower_bound(indices, index);
  if (found == indices.end() || *found != index) return std::nullopt;
  return static_cast<std::size_t>(found - indices.begin());
}

void TableBuilder::end_row(std::string_view label, std::optional<double> number, std::size_t line) {
  if (number && !std::isfinite(*number))
    fail("{}, line {}: the label {} is not finite; correct it", file_, line, in_quotes(label));
  if (has_classes()) {
    labels_.add(label, number, line);
  } else if (number) {
    table.targets.push_back(*number);
  } else {
    fail(
        "{}, line {}: the label {} is not a number; choose another column with --label, or treat "
        "the labels as classes with --func logistic or --positive",
        file_, line, in_quotes(label));
  }
  table.features.end_row();
}

void TableBuilder::require_rows() const {
  if (table.features.rows() > 0) return;
  if (dropped_ > 0)
    fail(
        "{}: no rows are left, as all {} have a missing value; leave out the empty column with "
        "--drop",
        file_, dropped_);
  fail("{} has no rows of data; check that it is the right file and was written completely", file_);
}

Table TableBuilder::finish(std::string_view format, std::string_view details) && {
  table.summary =
      fmt::format("{}: {}, {} x {}, {}", file_, format, counted(table.features.rows(), "row"),
                  counted(table.schema.nominal_cols, "feature"), details);
  if (has_classes()) {
    const auto known = options_.like != nullptr ? options_.like->classes : std::nullopt;
    const Classes classes = known ? *known : labels_.classes(options_.positive, file_);
    table.targets = std::move(labels_).targets(classes, file_);
    table.summary += fmt::format(", positive class {} ({})", in_quotes(classes.positive_name),
                                 counted(std::ranges::count(table.targets, 1.0), "row"));
    table.schema.classes = classes;
  }
  table.summary += fmt::format(", {} dropped", counted(dropped_, "row"));
  return std::move(table);
}

Table read_table(std::unique_ptr<Source> source, const TableOptions& options) {
  TextReader reader(std::move(source));
  const bool libsvm = !options.layout.delimiter && looks_like_libsvm(reader.head());
  if (options.like != nullptr && options.like->numbered != libsvm && !reader.head().empty()) {
    fail(
        "--test: one of {} and the training file is LIBSVM and the other is not; give both in one "
        "format",
        reader.name());
  }
  return libsvm ? read_libsvm(reader, options) : read_delimited(reader, options);
}

}  // namespace longsteps::io
