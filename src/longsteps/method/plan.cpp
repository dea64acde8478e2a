#include "longsteps/method/plan.hpp"

#include <limits>

#include "longsteps/core/fail.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/method/precision.hpp"
#include "longsteps/method/row.hpp"
#include "longsteps/schedule/chebyshev.hpp"
#include "longsteps/schedule/definition.hpp"
#include "longsteps/vectors/host_vectors.hpp"

namespace longsteps {

std::optional<Message> objection(const CatalogueRow& row, const Assumptions& known,
                                 Knowledge knowledge) {
  if (row.needs.kappa && !known.kappa) {
    return knowledge == Knowledge::stated
               ? message("needs strong convexity; give the condition number with `kappa`")
               : message(
                     "needs a strongly convex problem with a known kappa; use the built-in "
                     "quadratic, or give `l2` above 0 and no `intercept`");
  }
  if (row.needs.quadratic && !known.quadratic)
    return message(
        "is only for a quadratic function with no prox and no gradient error, and may explode on "
        "anything else; choose another");
  if (known.prox && !row.code.for_a_prox.empty())
    return message("has no proximal form; use {}, which has", row.code.for_a_prox);
  return std::nullopt;
}

Assumptions reconciled(const CatalogueRow& row, Assumptions known, Knowledge knowledge) {
  known.quadratic |= knowledge == Knowledge::stated && row.needs.quadratic && !known.prox &&
                     known.gradient_error == 0;
  if (const auto why = objection(row, known, knowledge))
    throw Error(message("{} ", row.name) + *why);
  return known;
}

Plan::Plan(Schedule schedule, Remake remake, bool length_is_open)
    : remake_(remake),
      length_is_open_(length_is_open),
      asked_(schedule.assumptions()),
      length_(schedule.size()) {
  schedule_ = std::move(schedule);
}

Plan::Plan(const CatalogueRow& row, std::uint64_t length, std::uint64_t passes,
           const Assumptions& asked, bool length_is_open)
    : length_is_open_(length_is_open), row_(&row), asked_(asked), length_(length), passes_(passes) {
  check_passes(length, passes);
}

Plan Plan::with_prox() const {
  Assumptions proximal = asked_;
  proximal.prox = true;
  proximal.quadratic = false;
  return schedule_ ? Plan(schedule_->with_prox(), remake_)
                   : Plan(*row_, length_, passes_, reconciled(*row_, proximal, Knowledge::stated));
}

Plan Plan::fitted_to(const RunOptions& options) const {
  if (!schedule_) return *this;
  if (length_is_open_ && options.open_ended()) {
    const std::uint64_t block = chebyshev_length(asked_.kappa.value_or(1), kFallOfABlock);
    return Plan(remake_(std::min(block, longest_pass(asked_, options.epsilon())), asked_));
  }
  return Plan(within_precision(*schedule_, options.epsilon(), remake_));
}

std::string_view Plan::name() const { return schedule_ ? schedule_->name() : row_->name; }

Criterion Plan::criterion() const { return schedule_ ? schedule_->criterion() : row_->criterion; }

std::optional<std::uint64_t> Plan::pass_length() const {
  if (schedule_ ? schedule_->definition().h.has_value() : row_->has(kAnytime)) return std::nullopt;
  return size() / passes();
}

bool Plan::needs_L() const { return schedule_ || !row_->has(kTunesItself); }

bool Plan::needs_values() const { return !schedule_ && row_->has(kComparesValues); }

bool Plan::linear() const { return schedule_ || !row_->has(kNonlinear); }

std::vector<Guarantee> Plan::guarantees_at(std::uint64_t n) const {
  if (schedule_) return schedule_->guarantees_at(n);
  if (row_->code.guarantees == nullptr || !(row_->has(kAnytime) || n == length_)) return {};
  std::vector<Guarantee> guarantees = row_->code.guarantees(n, asked_);
  std::erase_if(guarantees, [&](const Guarantee& one) { return !applies(one, asked_); });
  return guarantees;
}

std::uint64_t Plan::next_safe_stop(std::uint64_t n) const {
  return schedule_ ? schedule_->next_safe_stop(n) : n + 1;
}

bool Plan::stops_anywhere() const {
  return schedule_ ? schedule_->safe_at_every_step() : row_->code.pass == nullptr;
}

std::unique_ptr<Method> Plan::start(Oracle& oracle, Vec x0, double L,
                                    const RunOptions& options) const {
  return needs_L() ? start_executor(table(options), oracle, x0, L) : row_->code.start(oracle, x0);
}

std::unique_ptr<StepTable> Plan::table(const RunOptions& options) const {
  if (schedule_) return std::make_unique<StepSource>(*schedule_);
  if (row_->code.rows != nullptr) return row_->code.rows(length_, asked_);
  return std::make_unique<StepSource>(row_->code.pass, asked_,
                                      options.open_ended() ? options.max_steps : size(),
                                      longest_pass(asked_, options.epsilon()), options.tolerance);
}

double Plan::reach() const {
  if (!needs_L()) fail("{} chooses its steps as it goes, so it has no reach", name());
  FunctionObjective unused({});
  HostVectors line(unused, {}, 1);
  Oracle oracle(line, 0);
  const std::unique_ptr<Method> method = start(oracle, line.holding(std::array{0.0}), 1, {});
  const Vec slope = line.holding(std::array{-1.0});
  for (std::uint64_t i = size(); i > 0; --i) method->advance(slope, nullptr);
  return line.view(method->answer())[0];
}

double worst_huber_threshold(const Plan& plan, Criterion criterion) {
  const double reach = std::max(plan.reach(), 0.0);
  const bool bounds_gradient = criterion == Criterion::grad || criterion == Criterion::grad_dist;
  return 1 / (1 + (bounds_gradient ? 1 : 2) * reach);
}

}  // namespace longsteps
