#pragma once

#include <string>

#include "longsteps/proof/real.hpp"
#include "longsteps/schedule/schedule.hpp"
#include "longsteps/schedule/tree.hpp"

namespace longsteps {

inline constexpr int kMaxDigits = 1000;

/// Enough bits for this many correct digits after the longest chain of joins.
long bits_for_digits(int digits);

/// The shortest decimal that reads back as `value`: what the user typed, such as 1.1.
Real as_typed(double value);

/// A catalogue schedule's steps, all passes, at the current Precision. Its parameters are taken as
/// typed, or else as exactly the doubles that they are.
Tree<Real> precise_steps(const Schedule& schedule, bool typed = true);

/// Rounded to this many significant digits, with trailing zeros kept.
std::string to_decimal(const Real& value, int digits);

}  // namespace longsteps
