#pragma once

#include <stdexcept>

namespace longsteps {

/// Bad input. The message gives the cause and the remedy. Outcomes such as divergence or a
/// rejected certificate are results, never exceptions. A request's field is named as `field`.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A certificate failed its check where a result could only have been built on it.
class Rejected : public Error {
 public:
  using Error::Error;
};

}  // namespace longsteps
