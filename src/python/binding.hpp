#pragma once

// The module longsteps._core. It only translates: results are plain dicts and arrays, of which the
// package's Python files make the classes that users see.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>
#include <vector>

#include "io/text/sink.hpp"
#include "longsteps/core/error.hpp"
#include "longsteps/core/guarantee.hpp"

namespace longsteps::python {

namespace py = pybind11;
using namespace pybind11::literals;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

void bind_minimize(py::module_& module);
void bind_proofs(py::module_& module);
void bind_system(py::module_& module);
void bind_tables(py::module_& module);

/// Takes the vector's memory over, with no copy.
Array to_array(std::vector<double> values);

inline std::vector<double> to_vector(const Array& array) {
  return {array.data(), array.data() + array.size()};
}

std::string spelt(const Message& message);
py::dict to_python(const Assumptions& assumes);
py::dict to_python(const Guarantee& guarantee);
py::list to_python(const std::vector<Guarantee>& guarantees);
Assumptions assumptions_from(const py::dict& fields);

/// The text that `write` gives to a sink.
std::string written(const std::function<void(io::Sink&)>& write);

}  // namespace longsteps::python
