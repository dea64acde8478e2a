#include <algorithm>

#include "longsteps/method/run.hpp"

namespace longsteps::driver {

void Run::archive(Archive& state) {
  state.number("steps", taken_);
  state.number("safe_steps", safe_steps_);
  state.number("moved", moved_);
  double inside = began_inside_ ? 1 : 0;
  state.number_if_saved("began_inside", inside);
  began_inside_ = inside > 0;
  state.number_if_saved("start_mapping", origin_.mapping);
  state.number_if_saved("start_value", origin_.value);
  if (!plan_.stops_anywhere()) {
    // A schedule with no safe stop left has one beyond every limit, which a double cannot hold.
    next_stop_ = std::min(next_stop_, std::uint64_t{1} << 62);
    state.number("next_safe_stop", next_stop_);
  }
  termination_.archive(state, taken_);
  method_->archive(state, taken_);
  if (!at_safe_stop()) state.vector("safe_stop", safe_stop_);
}

/// With the state goes a point and its gradient, by which a resumed run knows its function.
void Run::save(Archive state) {
  const std::optional<Reading> first = oracle_.first_if_known();
  if (first && resumed_at_ == 0 && !oracle_.has_prox()) origin_.mapping = vectors_.norm(first->g);
  archive(state);
  const std::optional<Reading> seen = final_.g != Vec::none ? final_ : first;
  if (seen) state.vector("seen_x", seen->x);
  if (seen) state.vector("seen_g", seen->g);
  if (!seen || seen->x != method_->answer()) state.vector("last", method_->answer());
}

void Run::resume(Archive state) {
  archive(state);
  resumed_at_ = taken_;
  if (taken_ > budget_)
    fail(
        "`resume`: that run has taken {} steps, which is more than this one may; raise "
        "`max_steps`",
        taken_);
  if (!state.vector_if_saved("seen_x", stepped_)) return;
  state.vector("seen_g", stepped_g_);
  vectors_.gradient(g_, stepped_);
  const double scale =
      vectors_.norm(stepped_g_) + (tunes_itself_ ? 0 : L_ * vectors_.norm(stepped_));
  const double difference = vectors_.distance(g_, stepped_g_);
  if (!(difference <= 1000 * oracle_.epsilon() * scale) &&
      !probes_.rounding_explains({.x = stepped_, .step = 1 / L_, .g = g_}, difference))
    fail(
        "`resume`: that run had another gradient at the same point; give the same function and "
        "data, or start afresh from its x");
}

}  // namespace longsteps::driver
