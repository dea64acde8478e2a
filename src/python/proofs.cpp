// certify, verify and design. Certificates and witnesses cross as the text of their files.

#include "io/files/certificate_file.hpp"
#include "longsteps/catalogue/choose.hpp"
#include "longsteps/certify/certify.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/design/design.hpp"
#include "longsteps/linear/linear_model.hpp"
#include "longsteps/proof/verify.hpp"
#include "python/background.hpp"
#include "python/binding.hpp"

namespace longsteps::python {
namespace {

using Flag = std::atomic<bool>;
using Rows = std::vector<std::vector<double>>;

Certificate certificate_in(const std::string& text) {
  return io::read_certificate(io::open_bytes(text, "the certificate"));
}

std::optional<std::string> text_of(const std::optional<Certificate>& certificate) {
  if (!certificate) return std::nullopt;
  return written([&](io::Sink& sink) { io::write_certificate(sink, *certificate); });
}

/// `method` is an array of steps, a built-in method's name and length, or the rows of Coefficients.
py::dict certify_method(const py::object& method, const std::string& criterion,
                        const py::dict& assumes, std::optional<double> time_limit,
                        std::optional<int> threads, bool every_step) {
  CertifyRequest request{
      .criterion = criterion_named(criterion),
      .assumes = assumptions_from(assumes),
      .search = {.time_limit = time_limit, .threads = threads.value_or(default_threads())},
      .every_step = every_step};
  if (py::isinstance<py::array>(method)) {
    request.steps = to_vector(method);
  } else if (py::isinstance<py::tuple>(method)) {
    const auto [name, n] = method.cast<std::pair<std::string, std::uint64_t>>();
    request.plan = choose_certifiable(
        {.assumes = request.assumes, .schedule = name, .n = n, .criterion = request.criterion});
  } else {
    const auto [points, prox_points, answers] = method.cast<std::array<Rows, 3>>();
    request.coefficients = {points, prox_points, answers};
  }
  const WorstCase worst = in_background([request](const Flag& abandoned) mutable {
    request.search.interrupt = &abandoned;
    return certify(request);
  });
  std::optional<std::string> witness;
  if (const std::optional<Witness>& found = worst.witness)
    witness = written([&](io::Sink& sink) { io::write_witness(sink, worst.setting, *found); });
  py::list warnings;
  for (const std::string& warning : worst.warnings) warnings.append(spelt(with_fields(warning)));
  py::list prefixes;
  for (const Prefix& prefix : worst.prefixes)
    prefixes.append(py::make_tuple(prefix.n, name_of(prefix.status), prefix.upper, prefix.lower));
  return py::dict(
      "prefixes"_a = prefixes, "status"_a = name_of(worst.status), "upper"_a = worst.upper,
      "lower"_a = worst.lower, "n"_a = worst.setting.size(),
      "certificate"_a = text_of(worst.certificate), "witness"_a = witness, "warnings"_a = warnings,
      "worst_curvature"_a = worst.worst_curvature,
      "peak"_a = worst.magnification ? std::optional(worst.magnification->peak) : std::nullopt,
      "rounding"_a =
          worst.magnification ? std::optional(worst.magnification->rounding) : std::nullopt);
}

Array reorder(const Array& steps, const py::dict& assumes) {
  const Assumptions known = assumptions_from(assumes);
  const Setting setting = setting_of({.steps = to_vector(steps), .assumes = known});
  return to_array(
      in_background([=](const Flag&) { return in_stable_order(setting.steps, known); }, false));
}

py::dict fields_of(const Verification& check) {
  return py::dict("accepted"_a = check.accepted, "reason"_a = check.reason,
                  "method"_a = check.method, "n"_a = check.n,
                  "guarantee"_a = to_python(check.guarantee),
                  "probabilistic"_a = check.probabilistic);
}

py::dict verify_schedule(const Schedule& schedule, std::uint64_t seed) {
  return fields_of(in_background([=](const Flag& abandoned) {
    return verify(schedule, {seed, [&](std::string_view) {
                               if (abandoned) throw Error("interrupted");
                             }});
  }));
}

py::dict verify_certificate(const std::string& text) {
  return fields_of(in_background([=](const Flag&) { return verify(certificate_in(text)); }));
}

Schedule schedule_proved_by(const std::string& text, const py::dict& assumes,
                            std::uint64_t passes) {
  return in_background([=, known = assumptions_from(assumes)](const Flag&) {
    return proved_schedule(certificate_in(text), known, passes);
  });
}

py::dict design_steps(std::size_t n, const std::string& criterion, const py::dict& assumes,
                      double max_step, const std::optional<Array>& start, std::uint64_t seed,
                      std::optional<double> time_limit, std::optional<int> threads) {
  DesignRequest request{
      .n = n,
      .criterion = criterion_named(criterion),
      .assumes = assumptions_from(assumes),
      .max_step = max_step,
      .seed = seed,
      .search = {.time_limit = time_limit, .threads = threads.value_or(default_threads())}};
  if (start) request.start = to_vector(*start);
  const Design found = in_background([request](const Flag& abandoned) mutable {
    request.search.interrupt = &abandoned;
    return design(request);
  });
  py::object built_in = py::none();
  if (found.built_in) built_in = py::make_tuple(found.built_in->name, found.built_in->factor);
  return py::dict(
      "schedule"_a = found.schedule, "certificate"_a = text_of(found.certificate),
      "status"_a = found.status == SearchStatus::solved ? "completed" : name_of(found.status),
      "best_built_in"_a = built_in);
}

}  // namespace

void bind_proofs(py::module_& module) {
  module.def("certify", certify_method);
  module.def("verify_schedule", verify_schedule);
  module.def("verify_certificate", verify_certificate);
  module.def("schedule_proved_by", schedule_proved_by);
  module.def("reorder", reorder);
  module.def("design", design_steps);
}

}  // namespace longsteps::python
