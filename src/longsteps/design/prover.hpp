#pragma once

#include "longsteps/certify/worst_case.hpp"
#include "longsteps/core/stopwatch.hpp"

namespace longsteps {

/// Certifies steps for a search. A proof is what makes the search's work of any use, so it gets a
/// little time beyond the search's own limit, and beyond an interrupt.
class Prover {
 public:
  explicit Prover(const SearchOptions& options) : options_(options) {}

  /// Unless `hurried`, only an interrupt ends it early.
  WorstCase prove(const Setting& setting, bool hurried = true) {
    SearchOptions own{.interrupt = &stop_, .threads = 1};
    if (const auto limit = options_.time_limit; limit && hurried)
      own.time_limit = std::max(0.0, *limit + std::max(2.0, *limit / 4) - clock_.seconds());
    own.progress = [this](std::string_view text) {
      if (options_.progress) options_.progress("proving: " + std::string(text));
      if (options_.interrupt == nullptr || !*options_.interrupt) return;
      if (!since_interrupt_) since_interrupt_.emplace();
      stop_ = since_interrupt_->seconds() > 1;
    };
    return find_worst_case(setting, own);
  }

 private:
  const SearchOptions& options_;
  Stopwatch clock_;
  std::optional<Stopwatch> since_interrupt_;
  std::atomic<bool> stop_ = false;
};

}  // namespace longsteps
