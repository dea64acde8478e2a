#pragma once

#include "longsteps/proof/certificate.hpp"

namespace longsteps {

/// One thing that a method asks for. Direction j is the gradient g_j, plus whatever the prox or the
/// error of index j + 1 adds to it.
struct OracleCall {
  enum class Kind { gradient, prox, error };
  struct Move {
    std::size_t direction;
    double weight;
  };

  Kind kind;
  std::size_t index;
  /// Its point is that of gradient `from`, less the weighted directions. A prox's last move is its
  /// own step. An error has no point.
  std::size_t from = 0;
  std::vector<Move> moves{};
};

/// Gradient 0, and then for each step its prox or error, if any, and the next gradient. A last prox
/// may measure the gradient mapping. All that follows a method walks this list, except the checker
/// of certificates, which stands alone.
std::vector<OracleCall> oracle_calls(const Setting& setting);

}  // namespace longsteps
