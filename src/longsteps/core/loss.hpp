#pragma once

namespace longsteps {

/// The loss of a linear model on one row, with margin m = a . w and target b.
enum class Loss {
  quadratic,  ///< (m - b)^2 / 2
  huber,      ///< The same up to |m - b| = eta, and then linear.
  logistic,   ///< log(1 + exp(-b m)), where b is +1 or -1.
};

}  // namespace longsteps
