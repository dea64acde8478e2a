// A System, for SciPy's sparse matrices.

#include "longsteps/sparse/system.hpp"

#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "python/background.hpp"
#include "python/run.hpp"

namespace longsteps::python {
namespace {

template <class T, int kFlags>
std::span<const T> span_of(const py::array_t<T, kFlags>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class Index>
System make_system(const py::array_t<Index, py::array::c_style>& starts,
                   const py::array_t<Index, py::array::c_style>& columns, const Array& values,
                   bool jacobi, int degree, std::optional<double> L, std::optional<double> kappa) {
  const CsrView<Index> view{span_of(starts), span_of(columns), span_of(values)};
  const py::gil_scoped_release released;
  return System(view, {jacobi, degree, L, kappa});
}

py::dict solve_system(const System& system, const Array& b, const Array& x0, double rtol,
                      const std::string& method, std::optional<double> L,
                      std::optional<double> kappa, std::optional<std::uint64_t> max_steps) {
  Solution found = in_background([=, b = to_vector(b),
                                  x0 = to_vector(x0)](const std::atomic<bool>& abandoned) {
    return system.solve(
        b,
        {rtol, method, x0, L, kappa, max_steps.value_or(SolveOptions().max_steps), {}, &abandoned});
  });
  return py::dict("x"_a = to_array(std::move(found.x)), "success"_a = found.success,
                  "status"_a = name_of(found.status),
                  "message"_a = spelt(with_fields(found.message)), "method"_a = found.method,
                  "nit"_a = found.steps, "njev"_a = found.gradients,
                  "grad_norm"_a = found.gradient_norm, "tol"_a = found.tolerance);
}

/// The polynomial of b, or the smoother's steps from x.
Array polynomial_of(const System& system, const Array& b, const std::optional<Array>& x) {
  std::vector<double> out = x ? to_vector(*x) : std::vector<double>(system.size());
  {
    const std::span<const double> right = span_of(b);
    const py::gil_scoped_release released;
    x ? system.smooth(right, out) : system.apply(right, out);
  }
  return to_array(std::move(out));
}

}  // namespace

void bind_system(py::module_& module) {
  py::class_<System>(module, "System")
      .def(py::init(&make_system<std::int32_t>))
      .def(py::init(&make_system<std::int64_t>))
      .def("solve", solve_system)
      .def("polynomial", polynomial_of);
  module.def("preconditioner_of_degree", preconditioner_of_degree);
  module.def("smoother_of_degree", smoother_of_degree);
  module.def("diffusion_schedule", diffusion_schedule);
}

}  // namespace longsteps::python
