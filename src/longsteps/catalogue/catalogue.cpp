#include "longsteps/catalogue/catalogue.hpp"

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps {

std::span<const CatalogueRow> catalogue() { return kCatalogue<double>; }

namespace {

constexpr std::string_view kFista = "fista";

const CatalogueRow* find_method(std::string_view name) {
  return find_row(catalogue(), name == kFista ? "nesterov" : name);
}

}  // namespace

const CatalogueRow& catalogue_row(std::string_view name) {
  if (const CatalogueRow* row = find_method(name)) return *row;
  fail_unknown_name(Message::field("method"), name, method_names());
}

const CatalogueRow& schedule_named(std::string_view name) {
  const CatalogueRow* row = find_method(name);
  if (row == nullptr) fail_unknown_name(Message::field("schedule"), name, schedule_names());
  if (row->is_schedule()) return *row;
  fail(
      "`schedule`: {} is a method of its own, not a list of steps; give it to run or certify with "
      "`method`",
      name);
}

std::vector<std::string_view> method_names() {
  std::vector<std::string_view> names = names_in(catalogue());
  names.push_back(kFista);
  return names;
}

std::vector<std::string_view> schedule_names() {
  std::vector<std::string_view> names = method_names();
  std::erase_if(names, [](std::string_view name) { return !catalogue_row(name).is_schedule(); });
  return names;
}

bool method_has_length(std::string_view name, std::uint64_t n) {
  return has_length(catalogue_row(name), n);
}

bool method_has(std::string_view name, Traits trait) {
  const CatalogueRow* row = find_method(name);
  return row != nullptr && row->has(trait);
}

bool method_needs_L(std::string_view name) { return !method_has(name, kTunesItself); }
bool method_needs_kappa(std::string_view name) {
  const CatalogueRow* row = find_method(name);
  return row != nullptr && row->needs.kappa;
}

Assumptions reconciled(std::string_view name, const Assumptions& known, Knowledge knowledge) {
  const CatalogueRow* row = find_method(name);
  return row != nullptr ? reconciled(*row, known, knowledge) : known;
}

}  // namespace longsteps
