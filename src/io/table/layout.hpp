#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/lines.hpp"
#include "io/text/records.hpp"

namespace longsteps::io {

/// What the user has settled by flags.
struct LayoutOptions {
  std::optional<char> delimiter{};
  std::optional<char> decimal{};
  std::optional<bool> header{};
  bool categories = false;  ///< Some columns of text are wanted, so a row need hold no number.
};

/// Where the table stands in a delimited text.
struct Layout {
  char delimiter = ',';
  std::size_t width = 0;            ///< Not counting empty columns at the end.
  std::vector<std::string> header;  ///< Empty if there is none.
  std::size_t header_line = 0;
  std::vector<bool> unused;  ///< Columns with no name and no values, and row names.
  bool row_names = false;
  bool names_optional = false;  ///< They come from a comment or from declarations.
  std::string marked_name;      ///< The first name with the comment's mark, as in "% fat".
  std::vector<bool> nominal;    ///< The columns that the file declares to be categories.
  bool delimiter_given = false;
  std::size_t data_offset = 0;
  std::size_t data_line = 1;

  [[nodiscard]] RecordReader rows(std::string_view text) const {
    return {text, delimiter, data_offset, data_line};
  }

  /// What any record of the text is.
  [[nodiscard]] LineKind kind_of(const Record& record) const;

  /// Throws if the record's quotes have swallowed what look like whole rows.
  void check_quotes(const Record& record, std::string_view file) const;

  /// Throws unless the record is well formed and as wide as the table.
  void check(const Record& record, std::string_view file) const;
};

/// The delimiter that splits the first lines most evenly into numbers.
char infer_delimiter(std::string_view text);

/// Throws Error where the first row could be either a header or data.
Layout infer_layout(std::string_view text, std::string_view file, const LayoutOptions& options);

/// The decimal mark of the given columns. Throws Error, ending in `remedy`, if it is ambiguous.
char infer_decimal(std::string_view text, const Layout& layout,
                   const std::vector<std::size_t>& columns, std::string_view file,
                   std::string_view remedy);

}  // namespace longsteps::io
