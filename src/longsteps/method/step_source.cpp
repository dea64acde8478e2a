#include "longsteps/method/step_source.hpp"

#include "longsteps/schedule/chebyshev.hpp"
#include "longsteps/schedule/definition.hpp"

namespace longsteps {
namespace {

constexpr std::uint64_t kFirstPass = 7;
constexpr double kFallOfAGoodPass = 10;

}  // namespace

StepSource::StepSource(Schedule schedule) {
  read_from(schedule);
  schedule_ = std::move(schedule);
}

StepSource::StepSource(PassMaker make, const Assumptions& known, std::uint64_t budget,
                       std::uint64_t longest, std::optional<double> tolerance)
    : make_(make),
      known_(known),
      budget_(budget),
      longest_(longest),
      tolerance_(tolerance.value_or(0)) {}

Schedule StepSource::pass_of(std::uint64_t n) const {
  Assumptions used = known_;
  if (!uses_kappa_) used.kappa.reset();
  return make_(n, used);
}

void StepSource::begin_pass(double stationarity) {
  const bool gained = stationarity * kFallOfAGoodPass <= stationarity_;
  stationarity_ = stationarity;
  const auto failed = static_cast<double>(gained ? 0 : length_);
  if (length_ == 0) {
    length_ = kFirstPass;
  } else if (!gained && 2 * length_ + 1 <= longest_) {
    length_ = 2 * length_ + 1;
  }
  // A kappa is often far too large, so it counts only once a pass that would suit it has gained
  // little.
  const double kappa = known_.kappa.value_or(INFINITY);
  const double suited = known_.quadratic ? std::sqrt(kappa) / 2 : std::pow(kappa, 0.786);
  const bool changes = !uses_kappa_ && failed >= suited;
  uses_kappa_ = uses_kappa_ || changes;
  if (uses_kappa_ && known_.quadratic) {
    const double fall =
        tolerance_ > 0 ? std::clamp(stationarity / tolerance_, 2.0, 1e12) : kFallOfABlock;
    length_ = std::min(gained || changes ? chebyshev_length(kappa, fall)
                                         : std::max(length_, chebyshev_length(kappa, fall)),
                       longest_);
  }
  const std::uint64_t n = budget_ > taken_ ? std::min(length_, budget_ - taken_) : length_;
  pass_end_ = taken_ + n;
  if (!steps_ || steps_->length != n || changes) read_from(pass_of(n));
}

void StepSource::archive(Archive& state, std::uint64_t taken) {
  std::uint64_t pass = steps_ ? steps_->length : 0;
  state.number("pass", pass);
  if (make_ != nullptr) {
    state.number("full_pass", length_);
    state.number("pass_end", pass_end_);
    state.number("pass_stationarity", stationarity_);
    // A run that release 1.2 paused goes on with no kappa, as it began.
    double uses_kappa = state.restores() || !known_.kappa ? -1 : uses_kappa_ ? 1 : 0;
    state.number_if_saved("uses_kappa", uses_kappa);
    uses_kappa_ = uses_kappa > 0;
    if (uses_kappa < 0) known_.kappa.reset();
  }
  if (!state.restores() || pass == 0) return;
  if (make_ != nullptr) read_from(pass_of(pass));
  for (std::uint64_t done = (make_ != nullptr ? taken + pass - pass_end_ : taken) % pass; done > 0;
       --done) {
    row();
    advance();
  }
  taken_ = taken;
}

void StepSource::read_from(const Schedule& schedule) {
  steps_ = schedule.definition().all_steps();
  cursor_.emplace(*steps_);
  next_ = filled_ = 0;
}

void StepSource::refill() {
  if (!cursor_) return;
  filled_ = cursor_->read(batch_);
  if (filled_ == 0) {
    cursor_->rewind();
    filled_ = cursor_->read(batch_);
  }
  next_ = 0;
}

}  // namespace longsteps
