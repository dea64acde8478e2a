// The one loop on a user's Python functions of NumPy's doubles.

#include "longsteps/method/minimize.hpp"

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/method/step_table.hpp"
#include "python/run.hpp"

namespace longsteps::python {
namespace {

using Point = std::span<const double>;

/// Passes points to Python functions, and takes arrays of the same shape back.
class Arrays {
 public:
  Arrays(PythonRun& run, const Array& like)
      : run_(run),
        shape_(like.shape(), like.shape() + like.ndim()),
        checked_(py::module_::import("longsteps._checks").attr("returned_array")) {}

  /// Each call gets a copy, so that it may keep it or change it.
  template <class... More>
  [[nodiscard]] py::object call(const py::object& function, Point x, const More&... more) const {
    return run_.invoke(function, py::make_tuple(copy_of(x), more...));
  }

  [[nodiscard]] Array copy_of(Point x) const {
    Array copy(shape_);
    std::ranges::copy(x, copy.mutable_data());
    return copy;
  }

  [[nodiscard]] Array take(const py::object& returned, const char* what) const {
    if (Array::check_(returned)) {
      auto array = py::reinterpret_borrow<Array>(returned);
      if (std::ranges::equal(shape_, std::span(array.shape(), array.ndim())) &&
          reinterpret_cast<std::uintptr_t>(array.data()) % alignof(double) == 0)
        return array;
    }
    return run_.invoke(checked_, py::make_tuple(returned, shape_, what));
  }

  void take(const py::object& returned, const char* what, std::span<double> out) const {
    std::copy_n(take(returned, what).data(), out.size(), out.begin());
  }

 private:
  PythonRun& run_;
  std::vector<py::ssize_t> shape_;
  py::object checked_;
};

class PythonObjective final : public Objective {
 public:
  PythonObjective(const Arrays& arrays, py::object gradient, py::object both)
      : arrays_(arrays), function_(std::move(gradient)), both_(std::move(both)) {}

  void gradient(Point x, std::span<double> g) override {
    arrays_.take(arrays_.call(function_, x), "the gradient", g);
  }

  Point lend_gradient(Point x, std::span<double> g) override {
    lent_ = py::none();  // Its memory serves the next one, while it is still in the cache.
    const Array array = arrays_.take(arrays_.call(function_, x), "the gradient");
    lent_ = array;
    return {array.data(), g.size()};
  }

  double value(Point x, std::span<double> g) override {
    const py::tuple both = arrays_.call(both_, x);
    arrays_.take(both[1], "the gradient", g);
    return both[0].cast<double>();
  }

 private:
  const Arrays& arrays_;
  py::object function_;
  py::object both_;  // Gives the value and the gradient.
  py::object lent_;
};

Prox prox_from(const py::dict& options, const Arrays& arrays) {
  Prox prox;
  if (!options["penalty"].is_none()) {
    const auto [l1, lower, upper] = options["penalty"].cast<std::array<double, 3>>();
    prox.penalty = {l1, lower, upper};
  }
  if (const py::object apply = options["prox"]; !apply.is_none()) {
    prox.apply = [&arrays, apply](std::span<double> v, double t) {
      arrays.take(arrays.call(apply, v, t), "the prox", v);
    };
    if (!options["metric"].is_none())
      prox.apply_each = [&arrays, apply](std::span<double> v, Point t) {
        arrays.take(arrays.call(apply, v, arrays.copy_of(t)), "the prox", v);
      };
  }
  if (const py::object value = options["prox_value"]; !value.is_none())
    prox.value = [&arrays, value](Point x) { return arrays.call(value, x).cast<double>(); };
  return prox;
}

py::dict run_on_host(const Plan& plan, const py::object& function, std::optional<double> L,
                     const Array& x0, const py::dict& fields) {
  PythonRun run(fields);
  const Arrays arrays(run, x0);
  run.options.prox = prox_from(fields, arrays);
  if (!fields["metric"].is_none())
    run.options.preconditioner = to_vector(fields["metric"].cast<Array>());
  if (const py::object value = fields["value"]; !value.is_none())
    run.options.value = [&arrays, value](Point x) { return arrays.call(value, x).cast<double>(); };
  if (const py::object wants_to_stop = fields["observer"]; !wants_to_stop.is_none())
    run.options.observer =
        run.observer([&arrays, wants_to_stop](Point x) { return arrays.call(wants_to_stop, x); });
  PythonObjective objective(arrays, function, fields["value_and_gradient"]);
  RunResult result = minimize(plan, objective, L, to_vector(x0), run.options);
  py::dict found = run.to_python(result);
  for (const auto& [key, vector] :
       {std::pair("x", &result.x), {"last", &result.last}, {"jac", &result.gradient}})
    found[key] = vector->empty() ? py::object(py::none()) : to_array(std::move(*vector));
  return found;
}

/// For `unroll`: the vectors in the state, the one that is the answer, and for each step t, `from`
/// and `keep`, as far as the state reaches.
py::tuple rows_of(const Plan& asked, bool prox, double epsilon) {
  if (!asked.linear())
    fail(
        "{} tunes itself by numbers that it reads back from your arrays, which unroll cannot do; "
        "choose a schedule, or a method such as nesterov",
        asked.name());
  const RunOptions options{.noise = std::sqrt(epsilon)};
  const Plan plan = (prox ? asked.with_prox() : asked).fitted_to(options);
  const std::unique_ptr<StepTable> table = plan.table(options);
  const std::size_t count = table->shape().names.size();
  std::vector<double> numbers;
  for (std::uint64_t i = plan.size(); i > 0; --i, table->advance()) {
    const StepRow& row = table->row();
    numbers.push_back(row.t);
    if (count == 1) continue;
    numbers.insert(numbers.end(), row.from.begin(), row.from.begin() + count);
    for (const auto& keep : std::span(row.keep).first(count))
      numbers.insert(numbers.end(), keep.begin(), keep.begin() + count);
  }
  return py::make_tuple(count, table->shape().answer, to_array(std::move(numbers)));
}

}  // namespace

void bind_minimize(py::module_& module) {
  py::class_<Plan>(module, "Plan")
      .def(py::init([](const Schedule& schedule, bool chosen) {
        return chosen ? chosen_plan(schedule) : Plan(schedule);
      }))
      .def(py::init(
          [](const std::string& name, std::optional<std::uint64_t> n, const py::dict& assumes) {
            return choose_plan({.assumes = assumptions_from(assumes), .schedule = name, .n = n});
          }))
      .def("name", &Plan::name)
      .def("needs_L", &Plan::needs_L)
      .def("needs_values", &Plan::needs_values)
      .def("size", &Plan::size)
      .def("rows", rows_of)
      .def("schedule",
           [](const Plan& plan) { return plan.length_is_open() ? std::nullopt : plan.schedule(); })
      .def("pass_length", &Plan::pass_length);
  module.def("usual_method", [](bool has_L, const py::dict& assumes) {
    return usual_method(has_L, assumptions_from(assumes));
  });
  module.def("method_needs_L", method_needs_L);
  module.def("minimize", run_on_host);
  module.def("minimize_natively", run_natively);
  module.def("smoothness", smoothness);
}

}  // namespace longsteps::python
