#pragma once

// The thresholds of the stopping policy, which docs/stopping.md explains. They are rough, and the
// tally in tests/python/test_verdicts.py is their test.

#include <cstdint>

namespace longsteps {

constexpr double kAccuracy = 1e-6;  ///< Of x, relative to its size.

// By what factor one measurement must exceed another.
constexpr double kMargin = 10;        ///< To differ from it.
constexpr double kNearRounding = 30;  ///< To be beyond what that much rounding can excuse.
constexpr double kClear = 100;        ///< To stand clear of it.
constexpr double kDecisive = 1e4;     ///< To need no other evidence.

constexpr double kProgress = 0.9;  ///< A fall of the stationarity that counts.
constexpr double kRange = 1e140;   ///< Beyond this and its inverse, squares leave the doubles.
/// A run has stalled after this many idle steps more than it took to get there. A block of silver
/// steps can be as long as all those before it.
constexpr std::uint64_t kPatience = 200;
constexpr std::uint64_t kLeastRest = 30;  ///< The fewest steps that show x to be at rest.
constexpr int kMostMoves = 24;            ///< Of one probe.

}  // namespace longsteps
