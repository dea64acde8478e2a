#pragma once

// What runs on NumPy's doubles and on a user's own arrays share. They keep the GIL, which the
// user's code gives up as usual.

#include "longsteps/method/minimize.hpp"
#include "python/binding.hpp"

namespace longsteps::python {

/// A run's options and result, and its calls to Python.
class PythonRun {
 public:
  explicit PythonRun(const py::dict& fields);
  PythonRun(const PythonRun&) = delete;
  PythonRun& operator=(const PythonRun&) = delete;
  ~PythonRun() = default;

  /// Ctrl-C becomes an Interruption, and its exception is kept for the result.
  py::object invoke(const py::object& function, const py::tuple& arguments);
  /// For arithmetic, which is repeated if Ctrl-C lands in it. The next `invoke` is then interrupted
  /// instead, so no step is left half taken.
  py::object invoke_to_its_end(const py::object& function, const py::tuple& arguments);
  /// `call` passes the point to the user's callback, and returns whether that wants to stop.
  template <class Call>
  auto observer(Call call) {
    options.interrupt = &stop_;
    return [this, call = std::move(call), at_start = true](std::uint64_t, auto x) mutable {
      if (!std::exchange(at_start, false) && call(x).template cast<bool>()) stop_ = true;
    };
  }
  /// All but the vectors.
  [[nodiscard]] py::dict to_python(RunResult& result) const;

  RunOptions options;

 private:
  std::atomic<bool> stop_ = false;
  Checkpoint resumed_;
  py::object interruption_ = py::none();
  bool postponed_ = false;
};

py::dict run_natively(const Plan& plan, const py::object& algebra, std::optional<double> L,
                      const py::list& x0, const py::dict& fields);
double smoothness(const py::object& algebra, const py::list& x0);

}  // namespace longsteps::python
