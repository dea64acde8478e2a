#include "longsteps/sdp/solver.hpp"

#include <numbers>

#include "support/checks.hpp"

namespace longsteps::test {
namespace {

using namespace sdp;

Solver solved(Program program) {
  Solver solver(std::move(program));
  while (solver.complementarity() > 1e-10 && solver.step()) {
  }
  return solver;
}

/// Maximises <C, G> with each diagonal entry of G at most 1.
Program with_unit_diagonal(Dense objective) {
  const Dense identity = Dense::identity(objective.rows());
  const Dense minus = Dense::identity(objective.rows(), -1);
  Program program{std::move(objective), {}, identity, {}, {}};
  for (std::size_t i = 0; i < identity.cols(); ++i) program.add({i, 1}, minus.col(i));
  return program;
}

TEST(Sdp, SolvesTheMaxCutRelaxationOfAPentagon) {
  Dense laplacian = Dense::identity(5, 0.5);
  for (std::size_t i = 0; i < 5; ++i) laplacian(i, (i + 1) % 5) = laplacian((i + 1) % 5, i) = -0.25;
  const Solver solver = solved(with_unit_diagonal(laplacian));
  const double known = 2.5 * (1 + std::cos(std::numbers::pi / 5));  // Delorme and Poljak, 1993.
  EXPECT_TRUE(close(solver.primal_value(), known, 1e-8));
  EXPECT_TRUE(close(solver.dual_value(), known, 1e-8));
  Dense dual = solver.program().dual_matrix(solver.point().multipliers);
  EXPECT_GE(eigenvalues(dual, false).front(), -1e-9);
}

TEST(Sdp, TakesFreeVariablesAndRowsAddedOnTheWay) {
  // Maximise t subject to t <= 3 G_01, which reaches 3, and then also to t <= 2.
  Program program = with_unit_diagonal(Dense(2, 2));
  program.free_objective = {1};
  program.add({0, 0, kNoVariable, 0}, std::vector{0.0, 3.0});
  EXPECT_TRUE(close(solved(program).primal_value(), 3, 1e-8));
  Solver solver(program);
  for (int i = 0; i < 3; ++i) ASSERT_TRUE(solver.step());
  solver.add_row({0, 2, kNoVariable, 0}, std::vector{0.0, 0.0}, 2 - solver.point().free[0]);
  for (int i = 0; i < 25 && solver.step(); ++i) {
  }
  EXPECT_TRUE(close(solver.dual_value(), 2, 1e-7));
}

}  // namespace
}  // namespace longsteps::test
