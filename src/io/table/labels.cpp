#include "io/table/labels.hpp"

#include <cmath>

#include "io/text/number.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

ClassKey key_of(std::string_view text, std::optional<double> number) {
  if (number && std::isfinite(*number)) return *number;
  return folded(text);
}

}  // namespace

void LabelColumn::add(std::string_view text, std::optional<double> number, std::size_t line) {
  ClassKey key = key_of(text, number);
  auto found = seen_.find(key);
  if (found == seen_.end())
    found = seen_.emplace(std::move(key), Seen{seen_.size(), line, std::string(text)}).first;
  ids_.push_back(static_cast<double>(found->second.id));
}

std::string LabelColumn::spellings() const {
  std::vector<std::string_view> names;
  names.reserve(seen_.size());
  for (const auto& [key, seen] : seen_) names.emplace_back(seen.spelling);
  return listed(names);
}

Classes LabelColumn::classes(const std::optional<std::string>& positive,
                             std::string_view file) const {
  if (positive) {
    const std::string_view typed = trimmed(*positive);
    for (const ClassKey& key :
         {key_of(typed, parse_cell(typed, '.')), key_of(typed, parse_cell(typed, ',')),
          key_of(fmt::format("'{}'", typed), {})}) {
      const auto found = seen_.find(key);
      if (found != seen_.end()) return {found->first, std::nullopt, found->second.spelling};
    }
    fail("--positive: {} has no label {}; its labels are {}", file, in_quotes(typed), spellings());
  }
  if (seen_.size() != 2) {
    fail("{}: logistic needs two classes, but the labels found are {}; {}", file, spellings(),
         seen_.size() > 2
             ? "choose one against the rest with --positive, or check that these are the labels"
             : "add rows of another class, or check that these are the labels");
  }
  return {seen_.rbegin()->first, seen_.begin()->first, seen_.rbegin()->second.spelling};
}

std::vector<double> LabelColumn::targets(const Classes& classes, std::string_view file) && {
  std::vector<double> signs(seen_.size());
  for (const auto& [key, seen] : seen_) {
    if (classes.negative && key != classes.positive && key != *classes.negative) {
      fail(
          "{}, line {}: the label {} is neither class of the training data; spell it as there, or "
          "give --positive",
          file, seen.line, in_quotes(seen.spelling));
    }
    signs[seen.id] = key == classes.positive ? 1 : -1;
  }
  for (double& id : ids_) id = signs[static_cast<std::size_t>(id)];
  return std::move(ids_);
}

}  // namespace longsteps::io
