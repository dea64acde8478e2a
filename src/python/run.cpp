#include "python/run.hpp"

#include <utility>

#include "longsteps/core/fail.hpp"
#include "python/background.hpp"

namespace longsteps::python {

PythonRun::PythonRun(const py::dict& fields) {
  const auto read = [&]<class T>(const char* key, T& field) {
    if (fields.contains(key) && !fields[key].is_none()) field = fields[key].cast<T>();
  };
  read("tol", options.tolerance);
  read("watch", options.watch_L);
  read("solve", options.solve);
  read("maxiter", options.max_steps);
  read("value_goal", options.value_goal);
  read("outside", options.start_was_outside);
  read("noise", options.noise);
  read("time_limit", options.time_limit);
  options.resumable = true;
  if (fields.contains("numbers")) {
    read("numbers", resumed_.numbers);
    for (const auto& [name, vector] : fields["vectors"].cast<py::dict>())
      resumed_.vectors[name.cast<std::string>()] = to_vector(vector.cast<Array>());
    options.resume = &resumed_;
  }
  if (fields.contains("recorder"))
    options.recorder = [this, record = py::object(fields["recorder"])](const Record& now) {
      invoke(record, py::make_tuple(now.steps, now.gradient_norm, now.value, now.safe));
    };
}

py::object PythonRun::invoke(const py::object& function, const py::tuple& arguments) {
  if (std::exchange(postponed_, false)) throw Interruption();
  PyObject* const result = PyErr_CheckSignals() != 0 ? nullptr : outlasting_python([&] {
    return PyObject_CallObject(function.ptr(), arguments.ptr());
  });
  if (result != nullptr) return py::reinterpret_steal<py::object>(result);
  if (PyErr_ExceptionMatches(PyExc_KeyboardInterrupt) == 0) throw py::error_already_set();
  interruption_ = py::error_already_set().value();
  throw Interruption();
}

py::object PythonRun::invoke_to_its_end(const py::object& function, const py::tuple& arguments) {
  for (bool interrupted = std::exchange(postponed_, false);; interrupted = true) {
    try {
      py::object result = invoke(function, arguments);
      postponed_ = interrupted;
      return result;
    } catch (const Interruption&) {
      continue;
    }
  }
}

py::dict PythonRun::to_python(RunResult& result) const {
  const py::dict vectors;
  for (auto& [name, vector] : result.checkpoint.vectors)
    vectors[name.c_str()] = to_array(std::move(vector));
  return py::dict("status"_a = name_of(result.status), "success"_a = result.success,
                  "message"_a = spelt(with_fields(result.message)), "fun"_a = result.value,
                  "nit"_a = result.steps, "grad_norm"_a = result.gradient_norm,
                  "tol"_a = result.tolerance, "curvature"_a = result.curvature,
                  "guarantees"_a = python::to_python(result.guarantees),
                  "numbers"_a = result.checkpoint.numbers, "vectors"_a = vectors,
                  "interruption"_a = interruption_);
}

}  // namespace longsteps::python
