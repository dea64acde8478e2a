#include "cli/report/run_report.hpp"

#include <fmt/ranges.h>
#include "cli/process/console.hpp"
#include "io/files/json_writer.hpp"
#include "io/text/text.hpp"
#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/kernels/vector_ops.hpp"
#include "longsteps/linear/linear_model.hpp"

namespace longsteps::cli {
namespace {

using namespace io;

std::optional<Smoothness> smoothness_used(const Comparison& comparison) {
  return comparison.used_L ? comparison.problem.smoothness : std::nullopt;
}

double residual_of(const Outcome& outcome, const Comparison& comparison) {
  const double norm = outcome.score.gradient_norm;
  return norm > 0 ? norm / kernels::norm(comparison.problem.system->b) : norm;
}

Json problem_json(const RunReport& report) {
  const Problem& problem = report.comparison.problem;
  const std::optional<Smoothness> smoothness = smoothness_used(report.comparison);
  Json json{{"func", problem.system ? problem.system->name : info(problem.model.loss).name},
            {"rows", problem.data     ? Json(problem.data->features.rows())
                     : problem.system ? Json(report.cols)
                                      : Json()},
            {"cols", report.cols},
            {"L", smoothness ? Json(smoothness->L) : Json()},
            {"L_source", smoothness ? Json(smoothness->source) : Json()},
            {"l2", problem.model.l2},
            {"l1", problem.model.l1.value_or(0)},
            {"lower", or_null(problem.model.lower)},
            {"upper", or_null(problem.model.upper)},
            {"kappa", smoothness ? or_null(problem.kappa()) : Json()},
            {"fstar", or_null(problem.reference.value)}};
  if (!problem.reference.value)
    json["fstar_reason"] = with_fields(problem.reference.reason).text(flag_for);
  if (problem.model.loss == Loss::huber) json["eta"] = problem.model.eta;
  if (problem.system)
    json.update({{"nonzeros", problem.system->matrix.values.size()},
                 {"scaling", report.comparison.solved_system ? Json("jacobi") : Json()}});
  if (problem.data) json["storage"] = problem.data->features.dense() ? "dense" : "sparse";
  return json;
}

Json values_json(const RunReport& report, std::size_t i) {
  const Outcome& outcome = report.comparison.outcomes[i];
  Json json{{"method", outcome.method},
            {"n", outcome.result.steps},
            {"status", name_of(outcome.result.status)},
            {"f", outcome.score.f},
            {"gap", or_null(outcome.score.gap)},
            {"grad_norm", outcome.score.gradient_norm},
            {"seconds", outcome.result.seconds},
            {"gradients", outcome.result.gradients},
            {"nonzeros", outcome.nonzeros}};
  if (report.comparison.problem.system) json["residual"] = residual_of(outcome, report.comparison);
  if (!report.tests.empty()) {
    json.update({{"test_loss", report.tests[i].loss},
                 {"test_accuracy", or_null(report.tests[i].accuracy)}});
  }
  return json;
}

Json sides_json(const Sides& sides) {
  return {{"criterion", name_of(sides.guarantee.criterion)},
          {"factor", sides.guarantee.factor},
          {"bound", or_null(sides.bound)},
          {"measured", or_null(sides.measured)},
          {"rounding_floor", sides.rounding_floor},
          {"evidence", name_of(sides.guarantee.evidence)}};
}

void write_as_json(Sink& file, const RunReport& report) {
  Json results = Json::array();
  for (const Outcome& outcome : report.comparison.outcomes) {
    Json result = values_json(report, results.size());
    result["success"] = outcome.result.success;
    result["message"] = with_fields(outcome.result.message).text(flag_for);
    if (outcome.pass_length) result["pass_length"] = *outcome.pass_length;
    if (outcome.result.curvature) result["curvature"] = *outcome.result.curvature;
    result["guarantees"] = Json::array();
    for (const Sides& sides : outcome.guarantees)
      result["guarantees"].emplace_back(sides_json(sides))["assumes"] =
          to_json(sides.guarantee.assumes);
    results.push_back(std::move(result));
  }
  write_json(file, document({{"problem", problem_json(report)}, {"results", results}}));
}

void write_as_csv(Sink& file, const RunReport& report) {
  Json rows = Json::array();
  for (const Outcome& outcome : report.comparison.outcomes) {
    Json first = sides_json(outcome.guarantees.empty() ? Sides{} : outcome.guarantees[0]);
    if (outcome.guarantees.empty()) std::fill(first.begin(), first.end(), nullptr);
    Json row = values_json(report, rows.size());
    row.update(first);
    row["pass_length"] = outcome.pass_length ? Json(*outcome.pass_length) : Json();
    rows.push_back(std::move(row));
  }
  write_csv(file, rows);
}

void write_problem(Sink& file, const RunReport& report) {
  const Problem& problem = report.comparison.problem;
  const Reference& reference = problem.reference;
  file.print("{}\n", wrapped(describe(report)));
  const std::string& first = report.comparison.outcomes.at(0).method;
  if (first == paper_lineup()[0])
    file.print("{} is the schedule of the paper by Grimmer, Shu and Wang.\n", first);
  if (problem.worst_huber && method_needs_L(first))
    file.print("This eta makes the function the worst one for {}; --eta sets another.\n", first);
  if (const auto smoothness = smoothness_used(report.comparison)) {
    file.print("L = {} ({})", brief(smoothness->L, 7), smoothness->source);
    if (problem.kappa()) file.print(", kappa = {}", brief(problem.kappa(), 5));
    if (report.comparison.solved_system)
      return file.print(", after Jacobi's scaling{}\n\n",
                        problem.kappa() ? "" : "; no kappa is known");
  } else {
    file.write("L is not needed");
  }
  if (reference.value) {
    file.print(", f* = {}{}\n\n", brief(reference.value, 12), problem.data ? " (numerical)" : "");
  } else {
    file.print("\n{}\n\n",
               wrapped("f* is unknown: " + with_fields(reference.reason).text(flag_for)));
  }
}

Rows solve_rows(const Comparison& comparison) {
  Rows rows{{"method", "steps", "status", "products", "residual", "time", ""}};
  for (const Outcome& one : comparison.outcomes) {
    rows.push_back({one.method, std::to_string(one.result.steps),
                    std::string(name_of(one.result.status)), std::to_string(one.result.gradients),
                    brief(residual_of(one, comparison)), duration(one.result.seconds), ""});
  }
  return rows;
}

Rows result_rows(const Comparison& comparison) {
  if (comparison.solved_system) return solve_rows(comparison);
  const bool prox = comparison.problem.assumptions().prox;
  const bool has_gap = comparison.problem.reference.value.has_value();
  Rows rows{{"method", "steps", "status", has_gap ? "gap" : "f",
             prox ? "stationarity" : "grad norm", "time", prox ? "nonzeros" : ""}};
  for (const Outcome& outcome : comparison.outcomes) {
    const Score& score = outcome.score;
    rows.push_back({outcome.method, std::to_string(outcome.result.steps),
                    std::string(name_of(outcome.result.status)),
                    has_gap ? brief(score.gap, 5) : brief(score.f, 10), brief(score.gradient_norm),
                    duration(outcome.result.seconds),
                    prox ? std::to_string(outcome.nonzeros) : ""});
  }
  return rows;
}

void write_passes(Sink& file, const Comparison& comparison) {
  std::string text;
  bool many_passes = false;
  std::uint64_t steps = 0;
  for (const Outcome& outcome : comparison.outcomes) {
    if (!outcome.pass_length) continue;
    text += fmt::format("{} repeated a pass of {} steps. ", outcome.method, *outcome.pass_length);
    many_passes = many_passes || outcome.result.steps >= 8 * *outcome.pass_length;
    steps = std::max(steps, outcome.result.steps);
  }
  if (many_passes && comparison.had_goal) {
    text += fmt::format(
        "A longer pass, such as --n {}, usually needs fewer steps, and --method adaptive fewer "
        "still.",
        std::min(steps / 3, kMaxSteps));
  }
  if (!text.empty()) file.print("{}\n", wrapped(text));
}

/// What a guarantee needs beyond convexity and L, in a word or two.
std::string needs_of(const Assumptions& assumes) {
  std::vector<std::string> needs;
  if (assumes.prox) needs.emplace_back("prox");
  if (assumes.quadratic) needs.emplace_back("quadratic");
  if (assumes.kappa) needs.push_back("kappa <= " + brief(assumes.kappa, 5));
  return fmt::format("{}", fmt::join(needs, ", "));
}

void write_guarantees(Sink& file, const Comparison& comparison) {
  Rows rows{{"method", "criterion", "factor", "bound", "measured", ""}};
  bool any = false;
  bool any_at_floor = false;
  for (const Outcome& outcome : comparison.outcomes) {
    if (outcome.guarantees.empty()) rows.push_back({outcome.method, "none"});
    for (const Sides& sides : outcome.guarantees) {
      rows.push_back(
          {&sides == outcome.guarantees.data() ? outcome.method : "",
           std::string(name_of(sides.guarantee.criterion)), brief_factor(sides.guarantee.factor, 5),
           brief_factor(sides.bound, 5),
           fmt::format("{}{}", sides.rounding_floor ? "*" : "", brief(sides.measured, 5)),
           needs_of(sides.guarantee.assumes)});
      if (!rows.back().back().empty()) rows[0].back() = "assumes";
      any = true;
      any_at_floor = any_at_floor || sides.rounding_floor;
    }
  }
  if (!any) return file.write("\nNo guarantee is known at the points where these runs ended.\n");
  file.print("\nGuarantees: measured <= bound, up to rounding, for convex f and a valid L\n{}",
             text_table(rows, "llrrrl"));
  const bool prox = comparison.problem.assumptions().prox;
  for (const CriterionInfo& about : kCriteria) {
    if (std::ranges::count(rows, about.name, [](const auto& row) { return row[1]; }) > 0)
      file.print("{}: {}\n", about.name, statement(about.criterion, prox));
  }
  if (std::ranges::any_of(rows, [](const auto& row) { return row[1].starts_with("grad"); }))
    file.print("So a gradient's bound and measure are squares of {}.\n",
               prox ? "the gradient mapping's norm" : "the grad norm above");
  if (any_at_floor)
    file.write("* At the rounding floor: the bound is smaller than doubles can measure here.\n");
}

void write_as_text(Sink& file, const RunReport& report) {
  const Comparison& comparison = report.comparison;
  write_problem(file, report);
  file.write(text_table(result_rows(comparison), "lrlrrrr"));
  if (comparison.solved_system)
    return file.write("The residual is |A x - b| / |b|, measured at the answer.\n");
  write_passes(file, comparison);
  if (comparison.race && comparison.leader().result.success)
    file.print("{} got there in the fewest steps, and its answer is the one kept.\n",
               comparison.leader().method);
  if (comparison.outcomes.size() == 1 && comparison.leader().result.status == Status::converged &&
      comparison.leader().guarantees.empty()) {
    file.print("{}\n", wrapped(with_fields(comparison.leader().result.message).text(flag_for)));
  } else {
    write_guarantees(file, comparison);
  }
  if (report.tests.empty()) return;
  Rows tests{{"method", "test loss", report.tests[0].accuracy ? "test accuracy" : ""}};
  for (std::size_t i = 0; i < report.tests.size(); ++i) {
    const TestScore& test = report.tests[i];
    tests.push_back({comparison.outcomes[i].method, brief(test.loss, 6),
                     test.accuracy ? brief(test.accuracy) : ""});
  }
  file.print("\n{}", text_table(tests, "lrr"));
}

void write_as_latex(Sink& file, const RunReport& report) {
  const Comparison& comparison = report.comparison;
  Rows rows = result_rows(comparison);
  if (!comparison.problem.assumptions().prox) {
    for (std::vector<std::string>& row : rows) row.pop_back();
  }
  rows[0].insert(rows[0].end(), {"criterion", "bound"});
  if (!report.tests.empty()) rows[0].emplace_back("test loss");
  for (std::size_t i = 0; i < comparison.outcomes.size(); ++i) {
    const std::vector<Sides>& guarantees = comparison.outcomes[i].guarantees;
    rows[i + 1].emplace_back(guarantees.empty() ? "-" : name_of(guarantees[0].guarantee.criterion));
    rows[i + 1].push_back(guarantees.empty() ? "-" : brief_bound(guarantees[0].bound, true, 5));
    if (!report.tests.empty()) rows[i + 1].push_back(brief(report.tests[i].loss, 6));
  }
  file.write(
      latex_table(rows, "lrl" + std::string(rows[0].size() - 3, 'r'),
                  {describe(report), "Each bound is a guarantee for convex f and a valid L."},
                  fmt::format("Bounds are for {}.", describe(comparison.problem.assumptions()))));
}

/// Empty for a run that ended as planned.
std::string why_it_ended(const Outcome& outcome, const Comparison& comparison) {
  const RunResult& result = outcome.result;
  const Smoothness smoothness = comparison.problem.smoothness.value_or(Smoothness{});
  const std::string kept = outcome.method != kPolynomialCg && method_needs_L(outcome.method)
                               ? fmt::format("its last safe stop, step {}", result.steps)
                               : fmt::format("its best point in {} steps", result.steps);
  switch (result.status) {
    case Status::L_too_small:
      if (comparison.solved_system) return "failed. " + with_fields(result.message).text(flag_for);
      return fmt::format(
          "saw a curvature of {} at step {}, so --L {} is too small; leave out --L to have it "
          "found, or use --method adaptive, which needs none",
          brief(result.curvature, 9), result.steps, smoothness.L);
    case Status::max_steps:
      if (comparison.race && comparison.leader().result.success)
        return fmt::format("fell far behind {}, and reports {}", comparison.leader().method, kept);
      return fmt::format(
          "did not reach the accuracy, and reports {}; raise --max-steps, or ask for less", kept);
    case Status::interrupted: return "was interrupted, and reports " + kept;
    case Status::stalled:
      return fmt::format("can get no further, and reports {}. {}", kept,
                         with_fields(result.message).text(flag_for));
    default: return result.success ? "" : "failed. " + with_fields(result.message).text(flag_for);
  }
}

}  // namespace

void explain(const Comparison& comparison) {
  for (const std::string& warning : comparison.warnings) warn(with_fields(warning));
  for (const Outcome& outcome : comparison.outcomes) {
    const std::string why = why_it_ended(outcome, comparison);
    if (!why.empty()) warn(fmt::format("{} {}", outcome.method, why));
  }
}

std::string describe(const RunReport& report) {
  const Problem& problem = report.comparison.problem;
  const Model& model = problem.model;
  if (problem.system)
    return fmt::format("{0}, {1} x {1}, {2} non-zeros", problem.system->name, report.cols,
                       problem.system->matrix.values.size());
  std::string text(info(model.loss).name);
  text += problem.data ? fmt::format(", {} x {}, l2 = {}", problem.data->features.rows(),
                                     report.cols, brief(model.l2, 6))
                       : fmt::format(", dimension {}", report.cols);
  if (model.loss == Loss::huber) text += ", eta = " + brief(model.eta, 6);
  if (model.l1) text += ", l1 = " + brief(model.l1, 6);
  if (model.lower) text += ", lower = " + brief(model.lower, 6);
  if (model.upper) text += ", upper = " + brief(model.upper, 6);
  return text;
}

void write_run(Sink& file, Format format, const RunReport& report) {
  if (format == Format::json) write_as_json(file, report);
  if (format == Format::csv) write_as_csv(file, report);
  if (format == Format::text) write_as_text(file, report);
  if (format == Format::latex) write_as_latex(file, report);
}

void write_trace_header(Sink& file) { file.write("method,i,f,gap,grad_norm\n"); }

void write_trace_row(Sink& file, std::string_view method, std::uint64_t i, const Score& score) {
  file.print("{},{},{},{},{}\n", csv_text(method), i, exact(score.f), exact(score.gap),
             exact(score.gradient_norm));
}

}  // namespace longsteps::cli
