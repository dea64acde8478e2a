#include "io/table/table.hpp"

#include <cmath>

#include "io/table/formats.hpp"
#include "io/table/table_builder.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {

std::optional<std::size_t> Column::place_of(std::string_view cell) const {
  const std::string value = composed(cell);
  auto found = std::ranges::lower_bound(values, value);
  if (found == values.end() || *found != value) {
    const auto alike = [lower = folded(value)](const std::string& one) {
      return folded(one) == lower;
    };
    if (std::ranges::count_if(values, alike) != 1) return std::nullopt;
    found = std::ranges::find_if(values, alike);
  }
  return found - values.begin();
}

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
        "{}, line {}: the label {} is not a number; correct it, or treat the labels as classes "
        "with --func logistic or --positive{}",
        file_, line, in_quotes(label),
        options_.label || table.schema.numbered ? "" : ", or choose another column with --label");
  }
  table.features.end_row();
  lines.add(LineKind::data);
}

void TableBuilder::require_rows() const {
  if (table.features.rows() > 0) return;
  if (lines.of(LineKind::dropped) > 0)
    fail(
        "{}: no rows are left, as all {} have a missing value; leave out the empty column with "
        "--drop",
        file_, lines.of(LineKind::dropped));
  fail("{} has no rows of data; check that it is the right file and was written completely", file_);
}

Table TableBuilder::finish(std::string_view format, std::string_view details,
                           std::size_t line_count) && {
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
  table.summary += fmt::format(", {} dropped; {}", counted(lines.of(LineKind::dropped), "row"),
                               lines.describe(line_count));
  return std::move(table);
}

Table read_table(std::unique_ptr<Source> source, const TableOptions& options) {
  TextReader reader(std::move(source));
  const TableFormat format = format_of(reader.head(), reader.name());
  const bool libsvm = format == TableFormat::libsvm && !options.layout.delimiter;
  if (options.like != nullptr && options.like->numbered != libsvm && !reader.head().empty()) {
    fail(
        "--test: one of {} and the training file is LIBSVM and the other is not; give both in one "
        "format",
        reader.name());
  }
  if (options.first_index && !libsvm)
    fail("--first-index: {} is not LIBSVM, so it has no indices; leave the flag out",
         reader.name());
  if (format == TableFormat::arff)
    return read_declared(read_arff(reader.read_all(), reader.name()), reader.name(), options);
  return libsvm ? read_libsvm(reader, options) : read_delimited(reader, options);
}

}  // namespace longsteps::io
