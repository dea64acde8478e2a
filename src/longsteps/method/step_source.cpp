#include "longsteps/method/step_source.hpp"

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
                       std::uint64_t longest)
    : make_(make), known_(known), budget_(budget), longest_(longest) {}

void StepSource::begin_pass(double stationarity) {
  const bool gained = stationarity * kFallOfAGoodPass <= stationarity_;
  stationarity_ = stationarity;
  if (length_ == 0) {
    length_ = kFirstPass;
  } else if (!gained && 2 * length_ + 1 <= longest_) {
    length_ = 2 * length_ + 1;
  }
  const std::uint64_t n = budget_ > taken_ ? std::min(length_, budget_ - taken_) : length_;
  pass_end_ = taken_ + n;
  if (!steps_ || steps_->length != n) read_from(make_(n, known_));
}

void StepSource::archive(Archive& state, std::uint64_t taken) {
  std::uint64_t pass = steps_ ? steps_->length : 0;
  state.number("pass", pass);
  if (make_ != nullptr) {
    state.number("full_pass", length_);
    state.number("pass_end", pass_end_);
    state.number("pass_stationarity", stationarity_);
  }
  if (!state.restores() || pass == 0) return;
  if (make_ != nullptr) read_from(make_(pass, known_));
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
