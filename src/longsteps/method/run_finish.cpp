#include <algorithm>
#include <cmath>

#include "longsteps/core/criteria.hpp"
#include "longsteps/method/run.hpp"

namespace longsteps::driver {
namespace {

template <class Work>
std::optional<Ending> unless_interrupted(const Work& work) {
  try {
    return work();
  } catch (const Interruption&) {
    return std::nullopt;
  }
}

}  // namespace

Finish Run::finish() && {
  clock_ = Stopwatch();
  std::optional<Ending> ending = unless_interrupted([&] { return iterate(); });
  result_.seconds = clock_.seconds() - off_clock_;
  result_.gradients = oracle_.gradients();
  const Ending proposed = ending.value_or(ends(Status::interrupted));
  keep_final_point(proposed.status);
  if (ending) ending = unless_interrupted([&] { return audited(proposed); });
  if (!ending) {
    // After Ctrl-C nothing more is called, so a failure stands, and a prox stays untested.
    ending = failed(proposed.status) ? proposed : ends(Status::interrupted);
    result_.gradient_norm = NAN;
    if (failed(proposed.status) || oracle_.has_opaque_prox()) result_.guarantees.clear();
  }
  const bool resumable = options_.resumable && !failed(ending->status);
  if (resumable) save(Archive::saving_to(result_.checkpoint, vectors_));
  result_.status = ending->status;
  result_.success = ending->success;
  result_.message = std::move(ending->message);
  result_.curvature = ending->curvature;
  result_.tolerance = options_.tolerance ? options_.tolerance : ending->tolerance;
  return {std::move(result_), final_.x,
          resumable && final_.x == safe_stop_ ? method_->answer() : Vec::none,
          options_.resumable ? final_.g : Vec::none};
}

/// F is infinite outside a constraint, so a guarantee from F_0 - F* then says nothing.
bool Run::begins_inside() {
  const auto from_gap = [](const Guarantee& one) { return starts_from_gap(one.criterion); };
  return !start_.was_outside &&
         std::ranges::any_of(plan_.guarantees_at(plan_.size() / plan_.passes()), from_gap) &&
         audit_.is_feasible(start_.x0, L_);
}

void Run::keep_final_point(Status status) {
  if (!options_.open_ended() && !moved_ && !failed(status))
    moved_ = tunes_itself_ ? method_->best_point().fell
                           : vectors_.distance(method_->answer(), start_.x0) != 0;
  const bool goes_back = was_cut_short(status) && !at_safe_stop();
  result_.steps = goes_back ? safe_steps_ : taken_;
  // A guarantee is for the answer, and not for the point where momentum met the tolerance.
  if (final_.x != Vec::none) return;
  final_.x = goes_back ? safe_stop_ : method_->answer();
  if (!start_.calls.excess) result_.guarantees = plan_.guarantees_at(result_.steps);
  if (oracle_.has_prox() && !began_inside_)
    std::erase_if(result_.guarantees,
                  [](const Guarantee& one) { return starts_from_gap(one.criterion); });
}

/// Settles the point that is returned. The result is that point, or the proximal step from it.
Reading Run::read_final_point() {
  const Reading best = method_->best_point();
  if (best.g != Vec::none && std::isfinite(best.stationarity)) return final_ = best;
  const double step = tunes_itself_ ? best.step : 1 / L_;
  oracle_.gradient(g_, final_.x);
  std::optional<Reading> known = oracle_.read(final_.x, g_, step);
  if (!known) known = read_step_from(final_.x);
  const Reading read = known.value_or(Reading{});
  final_ = {final_.x, read.stationarity, step, g_, read.residual};
  return read;
}

Ending Run::audited(Ending proposed) {
  const Reading from_prox = read_final_point();
  if (result_.steps == taken_) record(final_);
  if (!final_.value && std::isfinite(vectors_.norm(final_.x))) final_.value = value_at(final_.x);
  result_.gradient_norm = final_.stationarity;
  result_.value = final_.value;
  if (!failed(proposed.status) && result_.steps > 0) measure_origin(proposed.status);
  // A user's steps may come back to their start, or be zero.
  const auto& schedule = plan_.schedule();
  const bool own_steps = schedule && !schedule->in_catalogue();
  if (proposed.status == Status::completed && !moved_ && !own_steps &&
      taken_ > (plan_.needs_values() ? 1 : 0) && final_.stationarity != 0) {
    if (Ending verdict = termination_.stalled(taken_, from_prox); !verdict.success) {
      proposed = std::move(verdict);
      result_.guarantees.clear();
    }
  }
  return audit_.review(std::move(proposed),
                       {plan_, L_, result_.steps, oracle_.first(), final_, from_prox, origin_},
                       result_.guarantees);
}

/// Only the tests of a kappa and of steps with no guarantee need it, now or after a resume.
void Run::measure_origin(Status status) {
  const bool unpromised = !options_.open_ended() && !plan_.needs_values() &&
                          (result_.guarantees.empty() || was_cut_short(status));
  if (resumed_at_ > 0 || !(unpromised || plan_.assumptions().kappa)) return;
  origin_.mapping = audit_.mapping_at(oracle_.first(), L_);
  if (unpromised && final_.value && audit_.is_feasible(start_.x0, L_))
    origin_.value = value_at(start_.x0).value_or(INFINITY);
}

}  // namespace longsteps::driver
