#include <fast_float/fast_float.h>

#include <algorithm>

#include <cmath>

#include "io/table/table_builder.hpp"
#include "io/text/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

void skip_blanks(std::string_view& line) {
  while (!line.empty() && is_blank(line.front())) line.remove_prefix(1);
}

class LibsvmReader {
 public:
  LibsvmReader(const std::string& file, const TableOptions& options)
      : file_(file), options_(options), builder_(file, options) {
    if (options.label || options.layout.header == true || options.layout.decimal == ',') {
      fail(
          "{} is LIBSVM, which has its label first, no header and decimal points; leave out "
          "--label, --header and --decimal",
          file);
    }
    if (!options.categorical.empty())
      fail("--categorical: {} is LIBSVM, whose features are all numbers; leave the flag out", file);
    builder_.table.schema.numbered = true;
    for (const std::string& name : options.drop) {
      const std::optional<double> index = parse_number(name);
      if (!index)
        fail("--drop: {} is LIBSVM, whose features have no names; give their indices", file);
      dropped_indices_.push_back(*index);
    }
  }

  void read_line(std::string_view line) {
    ++line_number_;
    const std::string_view first = take_word(line);
    const bool comment = comment_mark(first) > 0 && !is_missing(first);
    if (comment) builder_.lines.add(LineKind::comment);
    if (comment || first.empty()) return;
    const std::size_t remark = first.find('#', 1);
    const std::string_view label = first.substr(0, remark);
    line = line.substr(0, remark == std::string_view::npos ? line.find('#') : 0);
    if (label.find_first_of(":,") != std::string_view::npos) {
      fail("{}, line {}: {} is not a label; start each row with exactly one label", file_,
           line_number_, in_quotes(label));
    }
    const std::optional<double> number = parse_number(label);
    const bool label_missing = !(number && std::isfinite(*number)) && is_missing(label, true);
    if (label_missing && !options_.drop_missing) {
      fail("{}, line {}: the label is missing; add --drop-missing to skip such rows", file_,
           line_number_);
    }
    if (!read_pairs(line) || label_missing) {
      builder_.drop_row();
      return;
    }
    order_pairs();
    if (!pairs_.empty() && pairs_.front().first == 0) zero_based_ = true;
    for (const auto& [index, value] : pairs_) builder_.table.features.append(index, value);
    builder_.end_row(label, number, line_number_);
  }

  Table finish() && {
    builder_.require_rows();
    Matrix& matrix = builder_.table.features;
    Schema& schema = builder_.table.schema;
    if (zero_based_ && options_.first_index == 1)
      fail("--first-index: {} has an index 0, so it does not count from 1; give 0 for it", file_);
    schema.first_index = options_.first_index.value_or(zero_based_ ? 0 : 1);
    schema.nominal_cols = std::max<std::size_t>(matrix.cols(), 1) - schema.first_index;
    check_dropped_indices(schema);
    if (options_.like != nullptr && !options_.first_index)
      refuse_other_base(schema, *options_.like);
    // Memory follows the non-zeros: where most columns must be empty, store only the others.
    if (schema.nominal_cols > matrix.stored() + 4096) {
      schema.indices = matrix.used_columns();
      if (schema.indices.empty()) schema.indices.push_back(schema.first_index);
    }
    if (schema.first_index > 0 || !schema.indices.empty()) {
      matrix.renumber_columns(
          [&](std::uint32_t index) {
            return static_cast<std::uint32_t>(schema.feature_at(index).value_or(0));
          },
          schema.features());
    }
    const std::string details =
        fmt::format("indices from {}, no header, label first", schema.first_index);
    if (options_.like != nullptr &&
        options_.first_index) {  // It takes the training file's numbers.
      for (std::uint32_t& index : schema.indices)
        index += options_.like->first_index - schema.first_index;
      schema.first_index = options_.like->first_index;
    }
    return std::move(builder_).finish("LIBSVM", details, line_number_);
  }

 private:
  /// Returns false if a value is missing and such rows are dropped.
  bool read_pairs(std::string_view line) {
    pairs_.clear();
    bool complete = true;
    for (skip_blanks(line); !line.empty(); skip_blanks(line)) {
      if (!read_usual_pair(line)) complete = read_unusual_pair(take_pair(line)) && complete;
    }
    return complete;
  }

  /// The fast path: digits, a colon and a finite number, in one scan.
  bool read_usual_pair(std::string_view& line) {
    const char* const end = line.data() + line.size();
    const char* at = line.data();
    std::uint64_t index = 0;
    for (; at != end && *at >= '0' && *at <= '9' && index <= kMaxIndex; ++at)
      index = 10 * index + static_cast<unsigned>(*at - '0');
    if (at == line.data() || at == end || *at != ':' || index > kMaxIndex) return false;
    double value = 0;
    const auto [stop, error] = fast_float::from_chars(at + 1, end, value);
    if (error != std::errc() || (stop != end && !is_blank(*stop)) || !std::isfinite(value))
      return false;
    pairs_.emplace_back(static_cast<std::uint32_t>(index), value);
    line = {stop, end};
    return true;
  }

  /// Fixed-width writers pad the value, as in "1: 0.5".
  static std::string_view take_pair(std::string_view& line) {
    const std::string_view word = take_word(line);
    std::string_view rest = line;
    const std::string_view next = take_word(rest);
    if (!word.ends_with(':') || !parse_number(next)) return word;
    line = rest;
    return {word.begin(), next.end()};
  }

  bool read_unusual_pair(std::string_view token) {
    if (token.starts_with("qid:")) return true;
    const std::size_t colon = token.find(':');
    const double index = parse_number(token.substr(0, colon)).value_or(-1);
    if (colon == std::string_view::npos || !(index >= 0) || index != std::floor(index)) {
      fail("{}, line {}: {} is not index:value with a whole index of 0 or more; correct it", file_,
           line_number_, in_quotes(token));
    }
    if (index > kMaxIndex) {
      fail("{}, line {}: index {} is above the limit on indices, {}; renumber the features", file_,
           line_number_, in_quotes(token.substr(0, colon)), kMaxIndex);
    }
    const std::string_view text = trimmed(token.substr(colon + 1));
    const std::optional<double> value = parse_number(text);
    if (value && std::isfinite(*value)) {
      pairs_.emplace_back(static_cast<std::uint32_t>(index), *value);
      return true;
    }
    if (is_dropped(index)) return true;
    if (options_.drop_missing && is_missing(text)) return false;
    fail("{}, line {}: the value in {} is not {}; correct it{}", file_, line_number_,
         in_quotes(token), value ? "finite" : "a number",
         is_missing(text) ? ", or add --drop-missing to skip such rows" : "");
  }

  void order_pairs() {
    if (!dropped_indices_.empty()) {
      for (auto& [index, value] : pairs_) value = is_dropped(index) ? 0 : value;
    }
    const auto not_rising = [](const auto& a, const auto& b) { return a.first >= b.first; };
    if (std::ranges::adjacent_find(pairs_, not_rising) == pairs_.end()) return;
    std::ranges::sort(pairs_);
    if (const auto twice = std::ranges::adjacent_find(pairs_, not_rising); twice != pairs_.end()) {
      fail("{}, line {}: index {} twice in one row; keep one of its values", file_, line_number_,
           twice->first);
    }
  }

  [[nodiscard]] bool is_dropped(double index) const {
    return std::ranges::count(dropped_indices_, index) > 0;
  }

  void refuse_other_base(const Schema& own, const Schema& training) const {
    const bool shifted =
        own.first_index < training.first_index ||
        (own.first_index > training.first_index && own.nominal_cols >= training.nominal_cols);
    if (!shifted) return;
    fail(
        "{0} seems to count its indices from {1}, and the training file from {2}; say where each "
        "starts with --first-index {2},{1}, or with --first-index 0 that they agree",
        file_, own.first_index, training.first_index);
  }

  void check_dropped_indices(const Schema& schema) const {
    const auto last = static_cast<double>(schema.first_index + schema.nominal_cols) - 1;
    for (const double index : dropped_indices_) {
      if (options_.like == nullptr &&
          !(index >= schema.first_index && index <= last && index == std::floor(index))) {
        fail("--drop: {} has no feature {}; its indices run from {} to {}", file_, index,
             schema.first_index, last);
      }
    }
  }

  const std::string& file_;
  const TableOptions& options_;
  TableBuilder builder_;
  std::vector<double> dropped_indices_;
  std::vector<std::pair<std::uint32_t, double>> pairs_;
  std::size_t line_number_ = 0;
  bool zero_based_ = false;
};

}  // namespace

Table read_libsvm(TextReader& reader, const TableOptions& options) {
  LibsvmReader rows(reader.name(), options);
  for (std::string_view text; !(text = reader.next_lines()).empty();) {
    while (!text.empty()) rows.read_line(take_line(text));
  }
  return std::move(rows).finish();
}

}  // namespace longsteps::io
