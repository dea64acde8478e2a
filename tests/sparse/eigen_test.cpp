#include "longsteps/eigen.hpp"

#include <gtest/gtest.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>

namespace longsteps::test {
namespace {

TEST(EigenPreconditioner, GivesTheAnswerOfCholeskyInFarFewerIterations) {
  using EigenMatrix = Eigen::SparseMatrix<double>;
  constexpr int kSize = 400;
  EigenMatrix lower(kSize, kSize);  // It is left uncompressed.
  for (int i = 0; i < kSize; ++i) lower.insert(i, i) = 2.001;
  for (int i = 1; i < kSize; ++i) lower.insert(i, i - 1) = -1;
  const EigenMatrix whole = lower.selfadjointView<Eigen::Lower>();
  const Eigen::VectorXd b = Eigen::VectorXd::LinSpaced(kSize, -1, 2);
  const Eigen::VectorXd answer = Eigen::SimplicialLLT<EigenMatrix>(whole).solve(b);

  const Eigen::ConjugateGradient<EigenMatrix, Eigen::Lower | Eigen::Upper, EigenPreconditioner> cg(
      whole);
  EXPECT_TRUE(answer.isApprox(Eigen::VectorXd(cg.solve(b)), 1e-10));
  EXPECT_LT(cg.iterations(), kSize / 3);
  const Eigen::ConjugateGradient<EigenMatrix, Eigen::Lower, EigenPreconditioner> on_triangle(lower);
  EXPECT_TRUE(answer.isApprox(Eigen::VectorXd(on_triangle.solve(b)), 1e-10));
}

}  // namespace
}  // namespace longsteps::test
