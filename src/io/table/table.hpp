#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/table/labels.hpp"
#include "io/table/layout.hpp"
#include "io/text/source.hpp"
#include "longsteps/linear/matrix.hpp"

namespace longsteps::io {

/// What a saved weight for the intercept is called. No feature gets this name.
inline constexpr std::string_view kInterceptName = "intercept";

/// A column of delimited text that gives one feature, or one for each of its values.
struct Column {
  std::string name;
  std::size_t place;
  bool categorical = false;
  std::vector<std::string> values{};  ///< Sorted.

  /// Among the values: as it is written, or failing that in another case, if only one fits.
  [[nodiscard]] std::optional<std::size_t> place_of(std::string_view cell) const;
};

/// How a file's columns became features: what saved weights and a second file are matched by.
struct Schema {
  bool numbered = false;  ///< Features have indices and no names: LIBSVM, or a built-in problem.
  std::size_t nominal_cols = 0;  ///< As the file counts them, with any that are not stored.

  // Numbered: feature j has index first_index + j, unless `indices` lists those that are stored.
  std::uint32_t first_index = 1;
  std::vector<std::uint32_t> indices{};

  // Delimited text: unique names, or numbers from 1 if there is no header.
  std::vector<std::string> names{};  ///< Of the features.
  std::vector<Column> columns{};
  bool names_optional = false;  ///< Other files may know the columns by number alone.
  std::string label_name{};
  std::size_t label_column = 0;
  std::size_t width = 0;
  bool header = false;
  char decimal = '.';

  std::optional<Classes> classes{};

  [[nodiscard]] std::size_t features() const;
  [[nodiscard]] std::string name(std::size_t feature) const;
  [[nodiscard]] std::uint64_t index_of(std::size_t feature) const {
    return indices.empty() ? first_index + feature : indices[feature];
  }
  /// The LIBSVM feature with this index, if it is stored.
  [[nodiscard]] std::optional<std::size_t> feature_at(std::uint64_t index) const;
};

struct TableOptions {
  bool classify = false;
  std::optional<std::string> label{};
  std::vector<std::string> drop{};
  std::optional<std::string> positive{};
  bool drop_missing = false;
  LayoutOptions layout{};
  const Schema* like = nullptr;  ///< For a test file: the training file's columns and classes.
  std::vector<std::string> categorical{};  ///< Columns to encode; "auto" takes those of text.
  int threads = 1;
  std::optional<std::uint32_t> first_index{};  ///< Of LIBSVM: 0 or 1. By default it is inferred.
};

/// A data file as read: at least one row, every number finite, and the matrix not yet settled.
struct Table {
  Matrix features;
  std::vector<double> targets;
  Schema schema;
  std::string summary;                ///< One line on what was inferred.
  std::vector<std::string> doubts{};  ///< What may have been misread.
};

/// LIBSVM, ARFF or delimited text, told by the content.
Table read_table(std::unique_ptr<Source> source, const TableOptions& options);

}  // namespace longsteps::io
