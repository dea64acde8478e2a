#include "io/files/json_file.hpp"

#include <cmath>
#include <set>

#include "io/text/limits.hpp"
#include "io/text/number.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/schedule/schedule.hpp"

namespace longsteps::io {

JsonFile::JsonFile(std::string_view content, std::string file) : name(std::move(file)) {
  using Event = nlohmann::json::parse_event_t;
  std::set<std::string> keys;
  // The long arrays that gen writes beside its steps are not kept, nor is what an inner object
  // holds.
  const auto keep = [&](int depth, Event event, nlohmann::json& value) {
    if (depth >= static_cast<int>(kMaxJsonDepth))
      fail("{}: JSON nested deeper than the limit of {} levels; give a flat array of steps", name,
           kMaxJsonDepth);
    if (event != Event::key) return true;
    if (depth == 1 && !keys.insert(value).second)
      fail("{}: the key {} appears twice; keep one", name, in_quotes(value.get<std::string>()));
    return depth == 1 && value != "safe_stops" && value != "stepsizes";
  };
  try {
    root_ = nlohmann::json::parse(content, keep);
  } catch (const nlohmann::json::exception& error) {
    std::string_view reason = error.what();
    reason.remove_prefix(reason.find(' ') + 1);
    fail("{} is not valid JSON ({}); check that it was written completely", name,
         reason.substr(0, reason.find("; last read")).substr(0, 200));
  }
  // Versions 2 and 3 are for files that an older reader would misread.
  const double version = number("format_version").value_or(1);
  if (version != 1 && version != 3 && !(version == 2 && has("multipliers"))) {
    fail(
        "{} has format_version {}, and this release reads versions 1 and 3, and 2 for "
        "certificates; upgrade longsteps",
        name, version);
  }
}

const nlohmann::json& JsonFile::at(const std::string& key) const {
  static const nlohmann::json kAbsent;
  if (root_.is_array()) return key == "steps" ? root_ : kAbsent;
  return root_.contains(key) ? root_[key] : kAbsent;
}

void JsonFile::require(bool holds, const std::string& key, std::string_view kind) const {
  if (!holds && has(key)) fail("{}: \"{}\" must be {}; correct it", name, key, kind);
}

std::optional<double> JsonFile::number(const std::string& key) const {
  require(at(key).is_number(), key, "a number");
  return has(key) ? std::optional(at(key).get<double>()) : std::nullopt;
}

std::optional<std::string> JsonFile::text(const std::string& key) const {
  require(at(key).is_string(), key, "a string");
  return has(key) ? std::optional(at(key).get<std::string>()) : std::nullopt;
}

std::vector<double> JsonFile::numbers_in(const nlohmann::json& array,
                                         const std::string& key) const {
  if (array.size() > kMaxSteps)
    fail("{}: \"{}\" has more than the limit of {} numbers; use fewer", name, key, kMaxSteps);
  std::vector<double> values;
  values.reserve(array.size());
  for (const nlohmann::json& entry : array) {
    // gen --digits writes its steps as strings.
    values.push_back(entry.is_number()   ? entry.get<double>()
                     : entry.is_string() ? parse_number(entry.get<std::string>()).value_or(NAN)
                                         : NAN);
    if (!std::isfinite(values.back()))
      fail("{}: entry {} of \"{}\" is not a finite number; correct it", name, values.size() - 1,
           key);
  }
  return values;
}

std::vector<double> JsonFile::numbers(const std::string& key) const {
  require(at(key).is_array(), key, "an array of numbers");
  return numbers_in(at(key), key);
}

std::vector<std::vector<double>> JsonFile::rows(const std::string& key) const {
  std::vector<std::vector<double>> all;
  for (const nlohmann::json& row : at(key)) {
    require(at(key).is_array() && row.is_array(), key, "an array of arrays");
    all.push_back(numbers_in(row, key));
  }
  return all;
}

std::vector<double> JsonFile::steps() const {
  if (!at("steps").is_array() || (!at("steps").empty() && at("steps")[0].is_array())) {
    fail(
        "{} has no flat array \"steps\"; give an output of gen or design, a certificate for steps, "
        "or a list of numbers",
        name);
  }
  return numbers("steps");
}

Assumptions JsonFile::assumptions() const {
  Assumptions stated;
  for_each_assumption(stated, [&]<class Field>(const char* key, Field& field) {
    if constexpr (std::is_same_v<Field, bool>) {
      require(at(key).is_boolean(), key, "true or false");
      field = at(key) == true;
    } else if (has(key)) {
      field = number(key).value_or(0);
    }
  });
  return stated;
}

}  // namespace longsteps::io
