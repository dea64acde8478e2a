// The back end of a user's own arrays. A vector is a Python list of arrays, which only the methods
// of longsteps._algebra.Algebra look into. None of those changes an array, so a copy shares them.

#include "longsteps/method/driver.hpp"
#include "longsteps/vectors/lanczos.hpp"
#include "python/run.hpp"

namespace longsteps::python {
namespace {

class NativeVectors final : public Vectors {
 public:
  NativeVectors(PythonRun& run, const py::object& algebra)
      : Vectors({algebra.attr("size").cast<std::size_t>(),
                 algebra.attr("has_prox").cast<bool>() ? ProxKind::opaque : ProxKind::none, false,
                 false, false, !algebra.attr("precondition").is_none()}),
        run_(run),
        algebra_(algebra) {}

  Vec holding(const py::object& leaves) {
    if (leaves.is_none()) return Vec::none;
    lists_.push_back(leaves);
    return static_cast<Vec>(lists_.size() - 1);
  }
  [[nodiscard]] py::object at(Vec u) const {
    return u == Vec::none ? py::none() : lists_.at(static_cast<std::size_t>(u));
  }
  /// A list of its own, of arrays that no function of the user's will write to.
  py::object owned(Vec u) {
    if (u == Vec::none) return py::none();
    return u == borrower_ ? compute("copy", at(u)) : py::list(at(u).attr("copy")());
  }

  template <class... Arguments>
  py::object call(const char* method, const Arguments&... arguments) {
    return run_.invoke(algebra_.attr(method), py::make_tuple(arguments...));
  }

  Vec make() override { return holding(py::list()); }
  void release(Vec u) override { set(u, py::list()); }
  void copy(Vec out, Vec u) override { set(out, owned(u)); }
  void sum(Vec out, std::span<const Term> terms) override {
    py::list list;
    for (const Term& term : terms)
      list.append(py::make_tuple(term.weight, at(term.u), at(term.minus)));
    set(out, compute("sum", list));
  }
  void scale(Vec out, Vec u, Vec by, bool divide) override {
    set(out, compute("scale", at(u), at(by), divide));
  }
  void keep_where(Vec out, Vec u, Vec larger, Vec smaller) override {
    set(out, compute("keep_where", at(u), at(larger), at(smaller)));
  }
  void dots(std::span<const InnerProduct> products, std::span<double> sums, Vec divisor) override {
    py::list list;
    for (const InnerProduct& product : products)
      list.append(py::make_tuple(at(product.u), at(product.v)));
    std::ranges::copy(compute("dots", list, at(divisor)).cast<std::vector<double>>(), sums.begin());
  }
  double count(Vec u) override { return Vectors::count(u) * algebra_.attr("parts").cast<double>(); }
  double largest(Vec u) override { return compute("largest", at(u)).cast<double>(); }
  void randomize(Vec out) override { set(out, compute("random")); }

  void gradient(Vec out, Vec point) override {
    end_loan(out);
    borrow(out, call("gradient", at(point)));
  }
  double value_and_gradient(Vec out, Vec point) override {
    end_loan(out);
    const py::tuple both = call("value_and_gradient", at(point));
    borrow(out, both[1]);
    return both[0].cast<double>();
  }
  void prox(Vec out, Vec v, double t, Vec scales) override {
    set(out, call("prox", at(v), t, at(scales)));
  }
  double prox_value(Vec point) override { return call("prox_value", at(point)).cast<double>(); }

  /// The arrays stay on their devices, in `saved`.
  void save(Checkpoint& /*to*/, const std::string& name, Vec u) override {
    saved[name.c_str()] = owned(u);
  }
  bool restore(const Checkpoint& /*from*/, const std::string& name, Vec u) override {
    const py::dict stored = algebra_.attr("stored");
    if (stored.contains(name)) set(u, stored[name.c_str()].attr("copy")());
    return stored.contains(name);
  }

  double descend(Vec out, Vec x, Vec g, double t) override {
    if (g == borrower_) borrower_ = Vec::none;
    set(out, call("descend", at(x), at(g), t));
    return 0;
  }

  void precondition(Vec out, Vec g) override { set(out, call("precondition", at(g))); }

  py::dict saved;

 private:
  template <class... Arguments>
  py::object compute(const char* method, const Arguments&... arguments) {
    return run_.invoke_to_its_end(algebra_.attr(method), py::make_tuple(arguments...));
  }

  void set(Vec u, py::object leaves) {
    if (u == borrower_) borrower_ = Vec::none;
    lists_.at(static_cast<std::size_t>(u)) = std::move(leaves);
  }

  /// A user may write every gradient to one array, so the last one is copied if it is still wanted.
  void end_loan(Vec next_output) {
    if (borrower_ != Vec::none && borrower_ != next_output) copy(borrower_, borrower_);
    release(next_output);  // Its memory serves the next gradient.
  }
  void borrow(Vec out, py::object leaves) {
    set(out, std::move(leaves));
    borrower_ = out;
  }

  PythonRun& run_;
  py::object algebra_;
  std::vector<py::object> lists_;
  Vec borrower_ = Vec::none;
};

}  // namespace

py::dict run_natively(const Plan& plan, const py::object& algebra, std::optional<double> L,
                      const py::list& x0, const py::dict& fields) {
  PythonRun run(fields);
  NativeVectors vectors(run, algebra);
  Start start{vectors.holding(x0), vectors.holding(fields["metric"]), run.options.resume};
  start.was_outside = run.options.start_was_outside;
  start.prox_lacks_value = algebra.attr("prox_lacks_value").cast<bool>();
  if (!fields["observer"].is_none())
    start.calls.observe =
        run.observer([&](Vec x) { return vectors.call("wants_to_stop", vectors.at(x)); });
  if (fields["has_value"].cast<bool>())
    start.calls.value = [&](Vec x) { return vectors.call("value", vectors.at(x)).cast<double>(); };
  if (!algebra.attr("excess").is_none())
    start.calls.excess = [&](Vec /*x*/, Vec g) {
      return vectors.call("excess", vectors.at(g)).cast<double>();
    };
  if (run.options.value_goal)
    start.calls.goal_value = [&](Vec x) {
      return vectors.call("goal_value", vectors.at(x)).cast<double>();
    };
  start.calls.anywhere = [&](bool here) { return vectors.call("anywhere", here).cast<bool>(); };
  Finish end = drive(plan, vectors, L, run.options, start);
  const py::dict points("x"_a = vectors.owned(end.x), "last"_a = vectors.owned(end.last),
                        "jac"_a = vectors.owned(end.gradient), "vectors"_a = vectors.saved);
  py::dict found = run.to_python(end.result);
  found.attr("update")(points);
  return found;
}

double smoothness(const py::object& algebra, const py::list& x0) {
  PythonRun run{py::dict()};
  NativeVectors vectors(run, algebra);
  return lanczos_bound(vectors, vectors.holding(x0));
}

}  // namespace longsteps::python
