#include <fmt/format.h>

#include "cli/flags/problem_flags.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/linear/synthetic.hpp"
#include "suite.hpp"

namespace longsteps::bench {
namespace {

constexpr double kUsualAccuracy = 1e-6;
constexpr double kSomeKappa = std::numeric_limits<double>::max();

Problem logistic_problem(std::size_t rows, std::size_t dim, double l2, int threads) {
  return linear_problem(std::make_shared<const Dataset>(synthetic_classes(rows, dim, 1)),
                        {Loss::logistic, l2}, threads);
}

Problem lasso_problem(int threads) {
  return linear_problem(std::make_shared<const Dataset>(synthetic_classes(1000, 50, 1)),
                        {.loss = Loss::quadratic, .l1 = 1e-3}, threads);
}

template <class Make>
auto shared(Make make) {
  return [make] { return std::make_shared<Problem>(make()); };
}

}  // namespace

void add_usual_problems(Suite& suite, std::string_view only, int threads) {
  const auto small_logistic = shared([=] { return logistic_problem(1000, 50, 1e-3, threads); });
  const auto lasso = shared([=] { return lasso_problem(threads); });
  suite.workloads = {
      // The small sizes fit in the first or second cache, and the large ones take 100 MB or more.
      {"quadratic/1000", shared([] { return quadratic_problem(1000, 1e4); })},
      {"quadratic/4000000", shared([] { return quadratic_problem(4'000'000, 1e4); })},
      {"huber/1000", shared([] { return huber_problem(1000, 1e-7); })},
      {"huber/4000000", shared([] { return huber_problem(4'000'000, 1e-7); })},
      {"logistic/1000x50", small_logistic},
      {"logistic/50000x256", shared([=] { return logistic_problem(50'000, 256, 1e-3, threads); })},
      {.name = "lasso/1000x50", .make = lasso, .assumes = {.prox = true}},
      // A well-conditioned problem, an ill-conditioned one, and one with a prox.
      {.name = "logistic/1000x50",
       .make = small_logistic,
       .accuracy = 1e-10,
       .assumes = {kSomeKappa}},
      {.name = "quadratic/1000",
       .make = shared([] { return quadratic_problem(1000, 1e6); }),
       .accuracy = kUsualAccuracy,
       .assumes = {.kappa = kSomeKappa, .quadratic = true}},
      {.name = "lasso/1000x50", .make = lasso, .accuracy = 1e-10, .assumes = {.prox = true}},
      {.name = "diffusion/1024x1024",
       .make = shared([=] {
         return system_problem(diffusion_system(cli::kUsualCells, cli::kUsualDiffusionKappa, 1),
                               threads);
       }),
       .accuracy = kUsualAccuracy,
       .is_system = true}};
  std::erase_if(suite.workloads,
                [&](const Workload& workload) { return !workload.name.starts_with(only); });
}

void add_problem(Suite& suite, Problem problem) {
  const auto own = std::make_shared<Problem>(std::move(problem));
  suite.users_problem = true;
  if (own->system) {
    suite.workloads.push_back({fmt::format("{}/{}", own->system->name, own->start.size()),
                               [own] { return std::shared_ptr(own); },
                               kUsualAccuracy,
                               {},
                               true});
    return;
  }
  const std::string rows = own->data ? fmt::format("{}x", own->data->features.rows()) : "";
  const std::string name =
      fmt::format("{}/{}{}", info(own->model.loss).name, rows, own->start.size());
  Assumptions assumes = own->assumptions();
  if (own->mu > 0) assumes.kappa = kSomeKappa;
  for (const std::optional<double> accuracy :
       {std::optional<double>(), std::optional(kUsualAccuracy)})
    suite.workloads.push_back({name, [own] { return std::shared_ptr(own); }, accuracy, assumes});
}

}  // namespace longsteps::bench
