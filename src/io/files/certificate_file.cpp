#include "io/files/certificate_file.hpp"

#include <cmath>

#include "io/files/json_writer.hpp"
#include "io/text/text_reader.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

template <class T>
T required(std::optional<T> value, const JsonFile& json, std::string_view key) {
  if (!value)
    fail("{} has no \"{}\", so it is not a certificate; make one with certify --certificate",
         json.name, key);
  return std::move(*value);
}

std::vector<Multiplier> multipliers_in(const JsonFile& json, const std::string& key) {
  required(json.has(key) ? std::optional(true) : std::nullopt, json, key);
  const auto is_index = [](double value) {
    return value == std::floor(value) && std::abs(value) < 1e9;
  };
  std::vector<Multiplier> multipliers;
  for (const std::vector<double>& triple : json.rows(key)) {
    if (triple.size() != 3 || !is_index(triple[0]) || !is_index(triple[1])) {
      fail("{}: multiplier {} is not [i, j, value] with whole i and j; make the certificate again",
           json.name, multipliers.size());
    }
    multipliers.push_back({static_cast<int>(triple[0]), static_cast<int>(triple[1]), triple[2]});
  }
  return multipliers;
}

Json rows_of(const std::vector<Multiplier>& multipliers) {
  Json json = Json::array();
  for (const auto& [i, j, value] : multipliers) json.push_back({i, j, value});
  return json;
}

Json setting_json(const Setting& setting) {
  Json json = document(
      {{"criterion", name_of(setting.criterion)}, {"kappa", or_null(setting.assumes.kappa)}});
  if (setting.has_extras() || setting.assumes.quadratic) json.update(to_json(setting.assumes));
  if (setting.coefficients.empty()) json["steps"] = setting.steps;
  if (!setting.method.empty()) json["method"] = setting.method;
  if (!setting.coefficients.empty()) json["coefficients"] = setting.coefficients;
  if (!setting.prox_coefficients.empty()) json["prox_coefficients"] = setting.prox_coefficients;
  return json;
}

}  // namespace

Certificate certificate_in(const JsonFile& json) {
  Certificate certificate;
  certificate.multipliers = multipliers_in(json, "multipliers");
  required(json.number("format_version"), json, "format_version");
  Setting& setting = certificate.setting;
  setting.criterion = row_named(kCriteria, required(json.text("criterion"), json, "criterion"),
                                json.name + ", \"criterion\"")
                          .criterion;
  setting.assumes = json.assumptions();

  certificate.factor = required(json.number("factor"), json, "factor");
  if (json.has("coefficients")) {
    if (json.has("steps"))
      fail("{} has both \"steps\" and \"coefficients\"; a certificate has only one of them",
           json.name);
    setting.method = json.text("method").value_or("");
    setting.coefficients = json.rows("coefficients");
  } else {
    setting.steps = json.steps();
  }
  if (json.has("prox_coefficients")) setting.prox_coefficients = json.rows("prox_coefficients");
  if (json.has("prox_multipliers"))
    certificate.prox_multipliers = multipliers_in(json, "prox_multipliers");
  certificate.error_multipliers = json.numbers("error_multipliers");
  return certificate;
}

Certificate read_certificate(std::unique_ptr<Source> source) {
  TextReader reader(std::move(source));
  if (!looks_like_json(reader.head()))
    fail("{} is not JSON, so it is not a certificate; make one with certify --certificate",
         reader.name());
  const JsonFile json(reader.read_all(), reader.name());
  return certificate_in(json);
}

void write_certificate(Sink& file, const Certificate& certificate) {
  Json json = setting_json(certificate.setting);
  json["factor"] = certificate.factor;
  json["multipliers"] = rows_of(certificate.multipliers);
  const Assumptions& assumes = certificate.setting.assumes;
  if (certificate.setting.has_extras()) json["format_version"] = 2;
  if (assumes.quadratic) json["format_version"] = 3;
  if (assumes.prox) json["prox_multipliers"] = rows_of(certificate.prox_multipliers);
  if (assumes.gradient_error > 0) json["error_multipliers"] = certificate.error_multipliers;
  write_json(file, json);
}

void write_witness(Sink& file, const Setting& setting, const Witness& witness) {
  Json json = setting_json(setting);
  json.update({{"L", 1},
               {"lower", witness.ratio},
               {"minimiser", std::vector<double>(witness.points[0].size())},
               {"fstar", 0},
               {"points", witness.points},
               {"gradients", witness.gradients},
               {"values", witness.values}});
  const WitnessExtras& extras = witness.extras;
  if (setting.assumes.prox) {
    json.update({{"prox_points", extras.prox_points},
                 {"subgradients", extras.vectors},
                 {"prox_values", extras.prox_values}});
    if (setting.counts_first_r()) json["first_prox_value"] = extras.first_r;
  } else if (setting.has_extras()) {
    json["errors"] = extras.vectors;
  }
  write_json(file, json);
}

}  // namespace longsteps::io
