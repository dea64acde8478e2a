#include "io/files/steps_file.hpp"

#include <algorithm>
#include <cmath>

#include "io/files/certificate_file.hpp"
#include "io/files/step_list.hpp"
#include "io/text/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/text_reader.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::io {
namespace {

/// Whether most of the first long steps are written with fewer than 11 significant digits.
bool long_steps_are_rounded(const std::vector<double>& steps) {
  int lead = 0;
  int looked = 0;
  for (const double step : steps) {
    if (step <= 4) continue;
    lead += parse_number(fmt::format("{:.9e}", std::min(step, 1e300))) == step ? 1 : -1;
    if (++looked == 1000) break;
  }
  return lead > 0;
}

/// A list such as NumPy or MATLAB prints is in brackets too, but is not JSON.
bool is_plain_list(std::string_view text) {
  return text.size() < kMaxLineBytes && text.find_first_of("{\"") == std::string_view::npos &&
         std::ranges::count(text, '[') == 1 && std::ranges::count(text, ']') == 1 &&
         text.find(',') == std::string_view::npos;
}

}  // namespace

StepsFile read_steps(std::unique_ptr<Source> source) {
  const std::string name = source->name();
  StepsFile file = read_steps_or_certificate(std::move(source));
  if (file.certificate && !file.certificate->setting.coefficients.empty()) {
    fail(
        "{} is a certificate for a method with momentum, and has no \"steps\"; give it to verify, "
        "or to certify as `coefficients`",
        name);
  }
  return file;
}

StepsFile read_steps_or_certificate(std::unique_ptr<Source> source) {
  TextReader reader(std::move(source));
  const std::string text = reader.read_all();
  StepsFile file;
  if (looks_like_json(text) && !is_plain_list(text)) {
    const JsonFile json(text, reader.name());
    file.made_for = json.assumptions();
    if (json.has("multipliers")) {
      file.certificate = certificate_in(json);
      file.steps = file.certificate->setting.steps;
      return file;
    }
    const std::optional<double> stated = json.number("n");
    file.steps = json.steps();
    if (stated && *stated > static_cast<double>(file.steps.size()))
      fail("{} says n = {} but holds only {} steps; write it again, or correct n", reader.name(),
           *stated, file.steps.size());
    if (stated && *stated != static_cast<double>(file.steps.size())) {
      file.notes.push_back(fmt::format("{} says n = {} but holds {} steps, which are the ones used",
                                       reader.name(), *stated, file.steps.size()));
    }
    file.states_guarantees = !json.at("guarantees").empty();
  } else {
    file.steps = parse_step_list(text, reader.name());
  }
  if (file.steps.empty() && !looks_like_json(text))
    fail("{} holds no steps; check what wrote it, or for the empty schedule give []",
         reader.name());
  if (const auto odd = std::ranges::find_if(file.steps, [](double h) { return h <= 0; });
      odd != file.steps.end()) {
    file.notes.push_back(
        fmt::format("step {} in {} is {}, which does not descend; it is used as given",
                    odd - file.steps.begin(), reader.name(), *odd));
  }
  if (long_steps_are_rounded(file.steps)) {
    file.notes.push_back(
        fmt::format("the long steps in {} carry few digits; if they were rounded, that can spoil a "
                    "long schedule, so keep all 17",
                    reader.name()));
  }
  return file;
}

}  // namespace longsteps::io
