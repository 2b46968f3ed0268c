#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "spectral/dense/dense_solver.hpp"

namespace grainspec {
namespace {

/// A = U diag(values) U^T with U the orthogonal Hartley transform, which has no zeros, and B = U amplitudes.
class KnownBlock {
 public:
  KnownBlock(int rows, const std::function<double(double)>& eigenvalue)
      : rows_(rows), waves_(rows), even_(rows), odd_(rows), atoms_(rows) {
    std::mt19937 engine(rows);
    const double step = 2 * std::acos(-1.0) / rows;
    for (int i = 0; i < rows; ++i) {
      waves_[i] = (std::cos(step * i) + std::sin(step * i)) / std::sqrt(rows);
      atoms_[i].lambda = eigenvalue(static_cast<double>(engine()) / std::mt19937::max());
      for (double& entry : atoms_[i].amplitude)
        entry = (2 * static_cast<double>(engine()) / std::mt19937::max() - 1) / std::sqrt(rows);
    }
    // cas(ik) cas(jk) = cos((i - j) k) + sin((i + j) k)
    for (int i = 0; i < rows; ++i)
      for (int k = 0; k < rows; ++k) {
        even_[i] += atoms_[k].lambda * std::cos(step * (i * k % rows)) / rows;
        odd_[i] += atoms_[k].lambda * std::sin(step * (i * k % rows)) / rows;
      }
  }

  [[nodiscard]] DenseProblem problem() const {
    std::vector<Vector3> start(rows_);
    for (int i = 0; i < rows_; ++i)
      for (int k = 0; k < rows_; ++k)
        for (int c = 0; c < 3; ++c) start[i][c] += waves_[i * k % rows_] * atoms_[k].amplitude[c];
    return {[this](Index i, std::span<double> row) {
              for (Index j = 0; j < rows_; ++j) row[j] = even_[std::abs(i - j)] + odd_[(i + j) % rows_];
            },
            start};
  }

  void expect_solved(DenseSolver& solver) const {
    const double rounding = 1e-16 * (100 + rows_);
    const Forcing forcing{{0.8, 0.6}, 1};
    const DenseAnswer answer = solver.solve(problem(), forcing);
    ASSERT_EQ(std::ssize(answer.atoms), rows_);
    const std::vector<RealTensor> found = moments({MeasureKind::mu, 3, answer.atoms}, 12);
    const std::vector<RealTensor> expected = moments({MeasureKind::mu, 3, atoms_}, 12);
    for (int n = 0; n < 12; ++n)
      for (int e = 0; e < 9; ++e) EXPECT_NEAR(found[n].entries[e], expected[n].entries[e], rounding) << n;
    for (int i = 0; i < rows_; i += 1 + rows_ / 20) {
      Complex response = 0;
      for (int k = 0; k < rows_; ++k)
        response +=
            waves_[i * k % rows_] * atoms_[k].amplitude[1] / (1.0 - forcing.contrast * atoms_[k].lambda);
      EXPECT_LT(std::abs(answer.response[i] - response), rounding);
    }
  }

 private:
  int rows_;
  std::vector<double> waves_, even_, odd_;
  std::vector<Atom> atoms_;
};

double spread(double x) { return x; }
/// As in a coarse-grained medium: most eigenvalues crowd against 0 and 1, or sit there.
double crowded(double x) { return 1 / (1 + std::exp(120 * (0.5 - x))); }

TEST(ParallelDenseSolver, FindsAKnownMeasureWhateverIsLeftOfTheLastPanel) {
  DenseSolver solver(1, MPI_COMM_WORLD);
  for (const int rows : {1, 2, 3, 15, 16, 17, 18, 31, 32, 33, 50, 129}) {
    SCOPED_TRACE(rows);
    KnownBlock(rows, spread).expect_solved(solver);
    KnownBlock(rows, crowded).expect_solved(solver);
  }
}

TEST(ParallelDenseSolver, LargeBlocksAreAsAccurateAsSmallOnes) {
  DenseSolver solver(1, MPI_COMM_WORLD);
  KnownBlock(1003, spread).expect_solved(solver);
  KnownBlock(1003, crowded).expect_solved(solver);
}

TEST(ParallelDenseSolver, ABlockWithoutRowsHasNoAtoms) {
  EXPECT_TRUE(DenseSolver(1, MPI_COMM_WORLD).solve({}).atoms.empty());
}

}  // namespace
}  // namespace grainspec
