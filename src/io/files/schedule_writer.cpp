#include "io/files/schedule_writer.hpp"

#include <bit>
#include <functional>

#include "longsteps/proof/precise_steps.hpp"

#include "io/files/json_writer.hpp"

namespace longsteps::io {
namespace {

/// Makes the text for one step from the digits of h and of h / L.
using Compose = std::function<std::string(const std::string& h, const std::string& stepsize)>;

/// Calls emit(text) for each step. Most schedules have few distinct steps, so texts are cached.
template <class Emit>
void for_each_text(const Schedule& schedule, const StepOptions& options, const Compose& compose,
                   Emit emit) {
  if (const std::optional<int> digits = options.digits) {
    const Precision precision(bits_for_digits(*digits));
    const Real L = as_typed(options.L.value_or(1));
    for_each_step(*precise_steps(schedule), [&](const Real& h) {
      emit(compose(to_decimal(h, *digits), options.L ? to_decimal(h / L, *digits) : ""));
    });
    return;
  }
  constexpr int kCacheBits = 10;
  std::vector<std::pair<std::uint64_t, std::string>> cache(1 << kCacheBits);
  schedule.for_each_batch([&](std::span<const double> steps) {
    for (const double h : steps) {
      const auto bits = std::bit_cast<std::uint64_t>(h);
      auto& [key, text] = cache[bits * 0x9E3779B97F4A7C15 >> (64 - kCacheBits)];
      if (key != bits || text.empty()) {
        key = bits;
        text = compose(exact(h), options.L ? exact(h / *options.L) : "");
      }
      emit(text);
    }
  });
}

void write_count(Sink& file, std::uint64_t count) {
  const fmt::format_int digits(count);
  file.write({digits.data(), digits.size()});
}

Json head_of(const Schedule& schedule, const StepOptions& options) {
  Json head = document({{"schedule", schedule.name()},
                        {"k", or_null(schedule.level())},
                        {"n", schedule.size()},
                        {"r", or_null(schedule.r())}});
  if (schedule.only_for_quadratics()) head["format_version"] = 3;
  if (schedule.passes() > 1) head["repeat"] = schedule.passes();
  const Json assumes = to_json(schedule.assumptions());
  for (const auto& [key, value] : assumes.items()) {
    if (value != to_json({})[key]) head[key] = value;
  }
  head["usage"] = schedule.assumptions().prox
                      ? "for each step h: x = prox(x - h/L * gradient(x), h/L)"
                      : "for each step h: x -= h/L * gradient(x)";
  if (options.L) head["L"] = *options.L;
  if (const Design* design = options.design) {
    head["search"] = "local: a better schedule may exist";
    head["status"] = design->status == SearchStatus::solved ? "completed" : name_of(design->status);
    head["best_built_in"] = nullptr;
    if (const auto& built_in = design->built_in)
      head["best_built_in"] = {{"schedule", built_in->name}, {"factor", built_in->factor}};
  }

  head["guarantees"] = Json::array();
  for (const Guarantee& guarantee : schedule.guarantees()) {
    head["guarantees"].push_back(
        {{"criterion", name_of(guarantee.criterion)},
         {"factor", guarantee.factor},
         {"statement", statement(guarantee.criterion, guarantee.assumes.prox)},
         {"evidence", name_of(guarantee.evidence)},
         {"tight", guarantee.tight},
         {"assumes", to_json(guarantee.assumes)}});
  }
  return head;
}

void write_as_json(Sink& file, const Schedule& schedule, const StepOptions& options) {
  write_open_json(file, head_of(schedule, options));
  file.write(",\n  \"safe_stops\": [");
  std::uint64_t count = 0;
  for (std::uint64_t stop = schedule.next_safe_stop(0); stop <= schedule.size();
       stop = schedule.next_safe_stop(stop)) {
    if (count++ > 0) file.write(count % 1000 == 0 ? ",\n    " : ", ");
    write_count(file, stop);
  }
  const std::string_view quote = options.digits ? "\"" : "";
  const auto write_array = [&](std::string_view key, bool scaled) {
    file.print("],\n  \"{}\": [", key);
    std::size_t comma = 1;  // The first element goes without its comma.
    for_each_text(
        schedule, options,
        [&](const std::string& h, const std::string& stepsize) {
          return fmt::format(",\n    {0}{1}{0}", quote, scaled ? stepsize : h);
        },
        [&](std::string_view text) { file.write(text.substr(std::exchange(comma, 0))); });
    if (schedule.size() > 0) file.write("\n  ");
  };
  write_array("steps", false);
  if (options.L) write_array("stepsizes", true);
  file.write("]\n}\n");
}

}  // namespace

void write_schedule(Sink& file, Format format, const Schedule& schedule,
                    const StepOptions& options) {
  if (format == Format::json) return write_as_json(file, schedule, options);
  const bool csv = format == Format::csv;
  const Compose line = [&](const std::string& h, const std::string& stepsize) {
    return fmt::format("{}{}{}{}\n", csv ? "," : "", h,
                       !options.L ? ""
                       : csv      ? ","
                                  : " ",
                       stepsize);
  };
  if (csv || options.L) file.print("{}{}", csv ? "i" : "", line("h", options.L ? "stepsize" : ""));
  std::uint64_t i = 0;
  for_each_text(schedule, options, line, [&](std::string_view text) {
    if (csv) write_count(file, i++);
    file.write(text);
  });
}

}  // namespace longsteps::io
