#include "longsteps/compare/problem.hpp"

#include "longsteps/compare/linear_system.hpp"
#include "longsteps/compare/score.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/linear/reference.hpp"
#include "longsteps/linear/smoothness.hpp"
#include "longsteps/objective/test_functions.hpp"

namespace longsteps {
namespace {

void check_model(const Model& model) {
  if (!(model.l2 >= 0 && std::isfinite(model.l2))) fail("`l2`: give a finite number of at least 0");
  if (!(model.eta > 0 && std::isfinite(model.eta))) fail("`eta`: give a finite number above 0");
  if (const auto penalty = model.penalty(false)) penalty->check();
}

Problem test_function(std::unique_ptr<Objective> objective, std::size_t dim, const Model& model) {
  check_model(model);
  if (dim == 0) fail("`dim`: give at least 1");
  return {.objective = std::move(objective),
          .start = std::vector<double>(dim, 1 / std::sqrt(static_cast<double>(dim))),
          .smoothness = Smoothness{},
          .reference = {0.0},
          .model = model};
}

}  // namespace

double Problem::find_L() {
  if (smoothness) return smoothness->L;
  if (!data) fail("this problem has no L; give `L`");
  return smoothness.emplace(find_smoothness(*data, model, threads)).L;
}

Reference Problem::find_reference(const std::function<bool(int)>& keep_going) const {
  if (system) return solve_for_reference(*this);
  if (data) return reference.value ? reference : solve_reference(*data, model, keep_going);
  const std::optional<Penalty> term = penalty();
  if (!term) return reference;
  // Each entry of a test function and of its penalty is least at 0, or as near as the box allows.
  std::vector<double> x(start.size());
  term->clip(x);
  return {Scorer(*this).score(x).f, x};
}

std::optional<Penalty> Problem::penalty() const {
  return data ? model.penalty(data->intercept, data->scales) : model.penalty(false);
}

Problem quadratic_problem(std::size_t dim, double kappa) {
  check_assumptions(Criterion::gap, {kappa});
  Problem problem = test_function(make_quadratic(dim, kappa), dim, {Loss::quadratic});
  problem.mu = 1 / kappa;
  problem.quadratic = true;
  return problem;
}

Problem huber_problem(std::size_t dim, std::optional<double> eta) {
  Problem problem =
      test_function(make_huber(eta.value_or(1)), dim, {Loss::huber, 0, eta.value_or(1)});
  problem.worst_huber = !eta;
  return problem;
}

Problem linear_problem(std::shared_ptr<const Dataset> data, const Model& model, int threads) {
  check_model(model);
  if (threads < 1) fail("`threads`: give at least 1");
  Problem problem{std::make_unique<LinearModel>(data, model, threads),
                  std::vector<double>(data->features.cols())};
  problem.mu = data->intercept ? 0 : model.l2;
  problem.model = model;
  problem.quadratic = model.loss == Loss::quadratic;
  problem.data = std::move(data);
  problem.threads = threads;
  if (const auto penalty = problem.penalty()) penalty->clip(problem.start);
  return problem;
}

}  // namespace longsteps
