#include "longsteps/linear/synthetic.hpp"
#include "suite.hpp"

namespace longsteps::bench {
namespace {

constexpr double kUsualAccuracy = 1e-6;

Problem logistic_problem(std::size_t rows, std::size_t dim, double l2, int threads) {
  return linear_problem(std::make_shared<const Dataset>(synthetic_classes(rows, dim, 1)),
                        {Loss::logistic, l2}, threads);
}

}  // namespace

void add_usual_problems(Suite& suite, std::optional<Loss> only, int threads) {
  const auto add = [&](Loss loss, std::string_view size, auto make,
                       std::optional<double> accuracy = {}) {
    if (only && loss != *only) return;
    suite.workloads.push_back({fmt::format("{}/{}", info(loss).name, size),
                               [make] { return std::make_shared<Problem>(make()); }, accuracy});
  };
  // The small sizes fit in the first or second cache, and the large ones take 100 MB or more.
  for (const std::size_t dim : {1000, 4'000'000}) {
    add(Loss::quadratic, std::to_string(dim), [=] { return quadratic_problem(dim, 1e4); });
  }
  for (const std::size_t dim : {1000, 4'000'000}) {
    add(Loss::huber, std::to_string(dim), [=] { return huber_problem(dim, 1e-7); });
  }
  add(Loss::logistic, "1000x50", [=] { return logistic_problem(1000, 50, 1e-3, threads); });
  add(Loss::logistic, "50000x256", [=] { return logistic_problem(50'000, 256, 1e-3, threads); });
  const auto lasso = [=] {
    return linear_problem(std::make_shared<const Dataset>(synthetic_classes(1000, 50, 1)),
                          {.loss = Loss::quadratic, .l1 = 1e-2}, threads);
  };
  if (!only)
    suite.workloads.push_back(
        {"lasso/1000x50", [=] { return std::make_shared<Problem>(lasso()); }, {}, true});
  // Chosen to show both sides: a well-conditioned problem, and an ill-conditioned one.
  add(
      Loss::logistic, "1000x50", [=] { return logistic_problem(1000, 50, 1e-3, threads); }, 1e-10);
  add(
      Loss::quadratic, "1000", [] { return quadratic_problem(1000, 1e6); }, kUsualAccuracy);
}

void add_problem(Suite& suite, Problem problem) {
  auto shared = std::make_shared<Problem>(std::move(problem));
  const std::string rows = shared->data ? fmt::format("{}x", shared->data->features.rows()) : "";
  const std::string name =
      fmt::format("{}/{}{}", info(shared->model.loss).name, rows, shared->start.size());
  const auto make = [shared] { return std::shared_ptr(shared); };
  suite.workloads.push_back({name, make, {}, shared->assumptions().prox});
  suite.workloads.push_back({name, make, kUsualAccuracy, shared->assumptions().prox});
}

}  // namespace longsteps::bench
