#pragma once

// What the readers of the formats share.

#include "io/table/table.hpp"
#include "io/text/text_reader.hpp"

namespace longsteps::io {

class TableBuilder {
 public:
  TableBuilder(std::string file, const TableOptions& options)
      : file_(std::move(file)), options_(options) {}

  /// Ends the row whose features were just appended. `number` is the label's value, if it has one.
  void end_row(std::string_view label, std::optional<double> number, std::size_t line);
  void drop_row() { lines.add(LineKind::dropped); }

  /// Throws if no row has been kept.
  void require_rows() const;

  /// `format` and `details` go into the summary, before and after the shape.
  Table finish(std::string_view format, std::string_view details, std::size_t line_count) &&;

  Table table;
  LineCounts lines;

 private:
  [[nodiscard]] bool has_classes() const { return options_.classify || options_.positive; }

  std::string file_;
  const TableOptions& options_;
  LabelColumn labels_;
};

/// Rows as CSV, under a layout that the file has declared.
struct DeclaredTable {
  std::string_view format;
  std::string text{};
  Layout layout{};
  LineCounts lines{};  ///< Those that are blank in `text`.
};

DeclaredTable read_arff(std::string_view text, std::string_view file);
Table read_declared(const DeclaredTable& declared, const std::string& file,
                    const TableOptions& options);
Table read_libsvm(TextReader& reader, const TableOptions& options);
Table read_delimited(TextReader& reader, const TableOptions& options);

}  // namespace longsteps::io
