// The module's start, and its schedules.

#include "io/files/certificate_file.hpp"
#include "io/files/schedule_writer.hpp"
#include "io/files/steps_file.hpp"

#include "io/output/file.hpp"
#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/schedule/definition.hpp"
#include "python/background.hpp"
#include "python/binding.hpp"

namespace longsteps::python {
namespace {

class TextSink final : public io::Sink {
 public:
  std::string text;

 private:
  void drain(std::string_view more) override { text += more; }
};

Guarantee guarantee_from(const py::dict& fields) {
  return {criterion_named(fields["criterion"].cast<std::string>()), fields["factor"].cast<double>(),
          fields["tight"].cast<bool>(), assumptions_from(fields["assumes"]),
          fields["evidence"].cast<std::string>() == "proof" ? Evidence::proof : Evidence::theorem};
}

Schedule choose(const std::string& name, std::optional<int> k, std::optional<std::uint64_t> n,
                std::optional<double> target, const std::optional<std::string>& criterion,
                std::optional<double> h, std::uint64_t repeat, const py::dict& assumes) {
  const PlanRequest request{assumptions_from(assumes),
                            name,
                            k,
                            n,
                            target,
                            criterion ? std::optional(criterion_named(*criterion)) : std::nullopt,
                            h,
                            repeat};
  return in_background([request](const auto&) { return choose_schedule(request); }, false);
}

Schedule own_steps(const std::string& name, const Array& steps, const std::vector<py::dict>& proved,
                   const py::dict& assumes, std::uint64_t passes) {
  std::vector<Guarantee> guarantees(proved.size());
  std::ranges::transform(proved, guarantees.begin(), guarantee_from);
  check_assumptions(Criterion::gap, assumptions_from(assumes));
  return custom_schedule(name, to_vector(steps), guarantees, assumptions_from(assumes), passes);
}

Array steps_of(const Schedule& schedule) {
  return to_array(in_background([schedule](const auto&) { return schedule.steps(); }, false));
}

Array safe_stops_of(const Schedule& schedule) {
  std::vector<double> stops;
  for (std::uint64_t stop = schedule.next_safe_stop(0); stop <= schedule.size();
       stop = schedule.next_safe_stop(stop))
    stops.push_back(static_cast<double>(stop));
  return to_array(std::move(stops));
}

/// `content` is a schedule, or the text of a document. Returns 0 or the system's errno.
int save(const std::variant<std::string, Schedule>& content, const std::string& path) {
  const auto write = [=](const auto&) {
    try {
      io::File file(path, "save");
      const io::Format format = io::format_of_path(path).value_or(io::Format::json);
      if (const Schedule* schedule = std::get_if<Schedule>(&content)) {
        io::write_schedule(file, format == io::Format::latex ? io::Format::json : format, *schedule,
                           {});
      } else {
        file.write(std::get<std::string>(content));
      }
      file.finish();
      file.commit();
      return 0;
    } catch (const io::WriteError& error) {
      return error.code;
    }
  };
  return in_background(write, false);
}

/// The steps or the certificate's text, what they were made for, and any notes.
py::tuple read_file(const std::string& bytes, const std::string& name,
                    const std::string& encoding) {
  io::StepsFile file = in_background(
      [=](const auto&) {
        auto source = io::open_bytes(bytes, name);
        source->encoding = encoding;
        return io::read_steps_or_certificate(std::move(source));
      },
      false);
  if (const std::optional<Certificate>& certificate = file.certificate)
    return py::make_tuple(
        written([&](io::Sink& sink) { io::write_certificate(sink, *certificate); }),
        to_python(file.made_for), file.notes);
  return py::make_tuple(to_array(std::move(file.steps)), to_python(file.made_for), file.notes);
}

py::tuple inherited(const py::dict& given, const py::dict& made_for, const std::string& criterion) {
  std::vector<Message> notes;
  const Assumptions meant = inherit(assumptions_from(given), assumptions_from(made_for),
                                    criterion_named(criterion), notes);
  py::list lines;
  for (const Message& note : notes) lines.append(spelt(note));
  return py::make_tuple(to_python(meant), lines);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11's type.
void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    PyErr_SetString(PyExc_ValueError, spelt(error.message()).c_str());
  } catch (const Interruption&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

}  // namespace

/// The library's messages name a request's fields, which Python's arguments follow but for two.
std::string spelt(const Message& message) {
  const auto argument = [](std::string_view field) {
    return fmt::format("`{}`", field == "tolerance"   ? "tol"
                               : field == "max_steps" ? "maxiter"
                                                      : field);
  };
  return harmless(message.text(argument));
}

Array to_array(std::vector<double> values) {
  auto owned = std::make_unique<std::vector<double>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* pointer) { delete static_cast<std::vector<double>*>(pointer); });
  const std::vector<double>* kept = owned.release();
  // The stride is spelt out, since pybind11 before 2.12 misreads the item size of NumPy 2.
  return Array({std::ssize(*kept)}, {py::ssize_t{sizeof(double)}}, kept->data(), owner);
}

py::dict to_python(const Assumptions& assumes) {
  py::dict fields;
  for_each_assumption(assumes, [&](const char* key, const auto& field) { fields[key] = field; });
  return fields;
}

py::dict to_python(const Guarantee& guarantee) {
  return py::dict("criterion"_a = name_of(guarantee.criterion), "factor"_a = guarantee.factor,
                  "statement"_a = statement(guarantee.criterion, guarantee.assumes.prox),
                  "evidence"_a = name_of(guarantee.evidence), "tight"_a = guarantee.tight,
                  "assumes"_a = to_python(guarantee.assumes));
}

py::list to_python(const std::vector<Guarantee>& guarantees) {
  py::list list;
  for (const Guarantee& guarantee : guarantees) list.append(to_python(guarantee));
  return list;
}

Assumptions assumptions_from(const py::dict& fields) {
  Assumptions assumes;
  const py::dict unread = fields.attr("copy")();
  for_each_assumption(assumes, [&]<class Field>(const char* key, Field& field) {
    field = unread.attr("pop")(key, field).template cast<Field>();
  });
  if (!unread.empty())
    fail("the assumptions {} are not known to this release; upgrade longsteps",
         unread.attr("__repr__")().cast<std::string>());
  return assumes;
}

std::string written(const std::function<void(io::Sink&)>& write) {
  TextSink sink;
  write(sink);
  sink.flush();
  return std::move(sink.text);
}

}  // namespace longsteps::python

PYBIND11_MODULE(_core, module) {
  using namespace longsteps;
  using namespace longsteps::python;
  py::register_local_exception_translator(translate);
  module.attr("version") = LONGSTEPS_VERSION;
  py::class_<Schedule>(module, "Schedule")
      .def("name", &Schedule::name)
      .def("size", &Schedule::size)
      .def("passes", &Schedule::passes)
      .def("caution", &Schedule::caution)
      .def("in_catalogue", &Schedule::in_catalogue)
      .def("criterion", [](const Schedule& self) { return name_of(self.criterion()); })
      .def("assumes", [](const Schedule& self) { return to_python(self.assumptions()); })
      .def("h", [](const Schedule& self) { return self.definition().h; })
      .def("guarantees_at",
           [](const Schedule& self, std::uint64_t n) { return to_python(self.guarantees_at(n)); })
      .def("steps", steps_of)
      .def("safe_stops", safe_stops_of);
  module.def("save", save);
  module.def("choose", choose);
  module.def("inherit", inherited);
  module.def("own_steps", own_steps);
  module.def("read_file", read_file);
  module.def("wait_for_abandoned_work", wait_for_abandoned_work);
  bind_minimize(module);
  bind_proofs(module);
  bind_system(module);
  bind_tables(module);
}
