#include "cli/report/run_report.hpp"

#include "cli/process/console.hpp"
#include "io/files/json_writer.hpp"

namespace longsteps::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

Json problem_json(const RunReport& report) {
  const Problem& problem = report.problem;
  Json json{{"func", info(problem.model.loss).name},
            {"rows", problem.data ? Json(problem.data->features.rows()) : Json()},
            {"cols", report.cols},
            {"L", problem.smoothness.L},
            {"L_source", problem.smoothness.source},
            {"l2", problem.model.l2},
            {"kappa", or_null(problem.kappa())},
            {"fstar", or_null(problem.reference.value)}};
  if (!problem.reference.value) json["fstar_reason"] = problem.reference.reason;
  if (problem.model.loss == Loss::huber) json["eta"] = problem.model.eta;
  if (problem.data) json["storage"] = problem.data->features.dense() ? "dense" : "sparse";
  return json;
}

Json values_json(const MethodReport& method) {
  Json json{{"method", method.method},
            {"n", method.result.steps},
            {"status", name_of(method.result.status)},
            {"f", method.score.f},
            {"gap", or_null(method.score.gap)},
            {"grad_norm", method.score.gradient_norm},
            {"seconds", method.result.seconds}};
  if (method.test)
    json.update(
        {{"test_loss", method.test->loss}, {"test_accuracy", or_null(method.test->accuracy)}});
  return json;
}

Json sides_json(const Sides& sides) {
  return {{"criterion", name_of(sides.guarantee.criterion)},
          {"factor", sides.guarantee.factor},
          {"bound", or_null(sides.bound)},
          {"measured", or_null(sides.measured)}};
}

void write_as_json(File& file, const RunReport& report) {
  Json results = Json::array();
  for (const MethodReport& method : report.methods) {
    Json& result = results.emplace_back(values_json(method));
    if (method.result.curvature) result["curvature"] = *method.result.curvature;
    result["guarantees"] = Json::array();
    for (const Sides& sides : method.guarantees) result["guarantees"].push_back(sides_json(sides));
  }
  write_json(file, document({{"problem", problem_json(report)}, {"results", results}}));
}

void write_as_csv(File& file, const RunReport& report) {
  Json rows = Json::array();
  for (const MethodReport& method : report.methods) {
    Json first = sides_json(method.guarantees.empty() ? Sides{} : method.guarantees[0]);
    if (method.guarantees.empty()) std::fill(first.begin(), first.end(), nullptr);
    rows.emplace_back(values_json(method)).update(first);
  }
  write_csv(file, rows);
}

void write_as_text(File& file, const RunReport& report) {
  const Problem& problem = report.problem;
  const Reference& reference = problem.reference;
  file.print("{}\nL = {} ({})", describe(report), brief(problem.smoothness.L, 7),
             problem.smoothness.source);
  if (problem.kappa()) file.print(", kappa = {}", brief(problem.kappa(), 5));
  if (reference.value) {
    file.print(", f* = {}{}\n\n", brief(reference.value, 12), problem.data ? " (numerical)" : "");
  } else {
    file.print("\n{}\n\n", wrapped("f* is unknown: " + reference.reason));
  }
  Rows results{{"method", "steps", "status", reference.value ? "gap" : "f", "grad norm", "time"}};
  Rows guarantees{{"method", "criterion", "factor", "bound", "measured"}};
  Rows tests{{"method", "test loss", info(problem.model.loss).classifies ? "test accuracy" : ""}};
  for (const MethodReport& method : report.methods) {
    const Score& score = method.score;
    results.push_back({method.method, std::to_string(method.result.steps),
                       std::string(name_of(method.result.status)),
                       reference.value ? brief(score.gap, 5) : brief(score.f, 10),
                       brief(score.gradient_norm), duration(method.result.seconds)});
    if (method.guarantees.empty()) guarantees.push_back({method.method, "none"});
    for (const Sides& sides : method.guarantees) {
      guarantees.push_back({&sides == method.guarantees.data() ? method.method : "",
                            std::string(name_of(sides.guarantee.criterion)),
                            brief(sides.guarantee.factor, 5), brief(sides.bound, 5),
                            brief(sides.measured, 5)});
    }
    if (const auto& test = method.test)
      tests.push_back(
          {method.method, brief(test->loss, 6), test->accuracy ? brief(test->accuracy) : ""});
  }
  file.write(text_table(results, "lrlrrr"));
  if (std::ranges::all_of(report.methods,
                          [](const auto& method) { return method.guarantees.empty(); })) {
    file.write("\nNo guarantee is known at the points where these runs ended.\n");
  } else {
    file.print("\nGuarantees: measured <= bound, up to rounding, provided that L is valid\n{}",
               text_table(guarantees, "llrrr"));
  }
  if (tests.size() > 1) file.print("\n{}", text_table(tests, "lrr"));
}

}  // namespace

std::string describe(const RunReport& report) {
  const Problem& problem = report.problem;
  std::string text(info(problem.model.loss).name);
  text += problem.data ? fmt::format(", {} x {}, l2 = {}", problem.data->features.rows(),
                                     report.cols, brief(problem.model.l2, 6))
                       : fmt::format(", dimension {}", report.cols);
  return problem.model.loss == Loss::huber
             ? fmt::format("{}, eta = {}", text, brief(problem.model.eta, 6))
             : text;
}

void write_run(File& file, Format format, const RunReport& report) {
  if (format == Format::json) write_as_json(file, report);
  if (format == Format::csv) write_as_csv(file, report);
  if (format == Format::text) write_as_text(file, report);
}

void write_trace_header(File& file) { file.write("method,i,f,gap,grad_norm\n"); }

void write_trace_row(File& file, std::string_view method, std::uint64_t i, const Score& score) {
  file.print("{},{},{},{},{}\n", method, i, exact(score.f), exact(score.gap),
             exact(score.gradient_norm));
}

void write_weights_header(File& file) { file.write("feature,weight\n"); }

void write_weight(File& file, std::string_view feature, double weight) {
  file.print("{},{}\n", csv_text(feature), exact(weight));
}

}  // namespace longsteps::cli
