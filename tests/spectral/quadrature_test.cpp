#include "grainspec/spectral/quadrature.hpp"

#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "grainspec/base/error.hpp"
#include "grainspec/spectral/histogram.hpp"

extern "C" void dsyev_(const char* job, const char* triangle, const int* size, double* matrix,
                       const int* stride, double* values, double* work, const int* work_size, int* info,
                       std::size_t, std::size_t);

namespace grainspec::test {
namespace {

using std::numbers::pi;

enum class Family { random, graded_rows, deflated, nearly_equal_directions, glued, graded_steps, clustered };

/// Blocks of norm at most 1/2, so that T + beta_0 beta_0^T has its spectrum in [0, 1].
Recurrence hard_recurrence(Family family, int dim, int steps, std::mt19937_64& random) {
  const auto uniform = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  const auto decades = [&](double most) { return std::pow(10.0, -most * uniform()); };
  const double small = 0.01 * decades(15), slope = decades(20);
  const int period = 2 + 2 * static_cast<int>(random() % 4);
  std::vector<RealTensor> blocks(2 * steps + 1);
  for (int j = 0; j <= 2 * steps; ++j) {
    RealTensor& block = blocks[j];
    for (int row = 0; row < dim; ++row) {
      double scale = 0.5 / dim;
      if (family == Family::graded_rows) scale *= decades(17);
      if (family == Family::deflated && uniform() < 0.3) scale = 0;
      if (family == Family::graded_steps) scale *= std::pow(slope, j / (2.0 * steps));
      for (int column = 0; column < dim; ++column) block(row, column) = scale * (2 * uniform() - 1);
    }
    if (family == Family::nearly_equal_directions || family == Family::clustered)
      block = 0.49 * RealTensor::identity(dim) + small * block;
    if (family == Family::clustered && j > 0 && j % 2 == 0) block = 1e-6 * decades(10) * block;
    if (family == Family::glued && j >= period) block = (j % period == 0 ? small : 1.0) * blocks[j % period];
  }
  Recurrence recurrence;
  recurrence.dim = dim;
  for (int j = 0; j <= 2 * steps; ++j) (j % 2 == 0 ? recurrence.beta : recurrence.alpha).push_back(blocks[j]);
  return recurrence;
}

/// mu or kappa from a dense matrix, by LAPACK.
Measure dense_measure(const Recurrence& recurrence, MeasureKind kind) {
  const int dim = recurrence.dim, size = dim * recurrence.steps(), work_size = 3 * size;
  const bool kappa = kind == MeasureKind::kappa;
  std::vector<double> matrix(static_cast<std::size_t>(size) * size), values(size), work(work_size);
  const auto place = [&](int block_row, int block_column, const RealTensor& block) {
    for (int i = 0; i < dim; ++i)
      for (int k = 0; k < dim; ++k)
        matrix[(dim * block_column + k) * size + dim * block_row + i] = block(i, k);
  };
  for (int j = 0; j < recurrence.steps(); ++j) {
    const RealTensor &alpha = recurrence.alpha[j], beta = j > 0 || kappa ? recurrence.beta[j] : RealTensor();
    place(j, j, transpose(alpha) * alpha + beta * transpose(beta));
    if (j > 0) place(j, j - 1, beta * recurrence.alpha[j - 1]);
  }
  int info = 0;
  dsyev_("V", "L", &size, matrix.data(), &size, values.data(), work.data(), &work_size, &info, 1, 1);
  EXPECT_EQ(info, 0);
  Measure measure{kind, dim, {}};
  for (int n = 0; n < size; ++n) {
    Atom atom{kappa ? 1 - values[n] : values[n], {}};
    for (int i = 0; i < dim; ++i)
      for (int k = 0; k < dim; ++k) atom.amplitude[i] += recurrence.beta[0](k, i) * matrix[n * size + k];
    measure.atoms.push_back(atom);
  }
  return measure;
}

/// The integral of 1 / (s - lambda).
Tensor stieltjes(const Measure& measure, Complex s) {
  Tensor sum;
  for (const Atom& atom : measure.atoms) sum += (1.0 / (s - atom.lambda)) * to_complex(outer(atom.amplitude));
  return sum;
}

Quadrature quadrature_of(const Recurrence& recurrence, MeasureKind kind) {
  return quadratures(recurrence, std::array{kind}).at(0);
}

template <class Check>
void for_hard_recurrences(Check check) {
  for (int seed = 0; seed < 280; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    std::mt19937_64 random(seed);
    const int steps = 1 + static_cast<int>(random() % (seed < 140 ? 8 : 60));
    check(hard_recurrence(static_cast<Family>(seed % 7), 2 + seed % 2, steps, random));
  }
}

/// Each direction has the law (1 / pi) sqrt((1 - lambda) / lambda), which is its own alpha, kappa and eta.
Recurrence self_dual(int dim, int steps) {
  const RealTensor half = 0.5 * RealTensor::identity(dim);
  Recurrence recurrence{dim, std::vector(steps, half), std::vector(steps + 1, half)};
  recurrence.beta[0] = std::sqrt(0.5) * RealTensor::identity(dim);
  return recurrence;
}

TEST(Quadrature, MatchesLapackOnClusteredGradedAndDeflatedMatrices) {
  for_hard_recurrences([](const Recurrence& recurrence) {
    for (const MeasureKind kind : {MeasureKind::mu, MeasureKind::kappa}) {
      const Measure measure = quadrature_of(recurrence, kind).measure,
                    truth = dense_measure(recurrence, kind);
      for (const Complex s : {Complex(-0.1), {0, 0.1}, {0.25, 0.1}, {0.5, 0.1}, {0.75, 0.1}, {1, 0.1}})
        EXPECT_LT(largest_entry(stieltjes(measure, s) - stieltjes(truth, s)), 2e-13);
      for (const Atom& atom : measure.atoms)
        ASSERT_TRUE(std::any_of(truth.atoms.begin(), truth.atoms.end(), [&](const Atom& other) {
          return std::abs(other.lambda - atom.lambda) < 1e-14;
        }));
    }
  });
}

TEST(Quadrature, AllFourMeasuresAscendInTheUnitIntervalAndGiveOneConductivity) {
  for_hard_recurrences([](const Recurrence& recurrence) {
    const auto all = quadratures(recurrence, all_measure_kinds);
    for (const Quadrature& quadrature : all) {
      ASSERT_EQ(quadrature.spread.size(), quadrature.measure.atoms.size());
      double previous = 0;
      for (const Atom& atom : quadrature.measure.atoms) {
        ASSERT_GE(atom.lambda, previous);
        ASSERT_GT(dot(atom.amplitude, atom.amplitude), 0);
        previous = atom.lambda;
      }
      EXPECT_LE(previous, 1);
    }
    // sigma2 = 1, so that sigma1 = 1 - 1 / s.
    const Complex s(-0.2, 0.3), t = 1.0 - s, sigma1 = 1.0 - 1.0 / s;
    const Tensor one = Tensor::identity(recurrence.dim);
    const Tensor sigma = one - stieltjes(all[0].measure, s), rho = one - stieltjes(all[2].measure, t);
    EXPECT_LT(largest_entry(sigma - sigma1 * (one - stieltjes(all[1].measure, t))), 1e-12);
    EXPECT_LT(largest_entry(sigma1 * rho - (one - stieltjes(all[3].measure, s))), 1e-12);
    EXPECT_LT(largest_entry(sigma * rho - one), 1e-12);
  });
}

TEST(Quadrature, ThousandsOfStepsGiveTheNodesAndWeightsOfTheClosedForm) {
  constexpr int steps = 2000;
  const Measure mu = quadrature_of(self_dual(3, steps), MeasureKind::mu).measure;
  std::vector<RealTensor> weights(steps);
  const double spacing = 2 * pi / (2 * steps + 1);
  for (const Atom& atom : mu.atoms) {
    const auto node = static_cast<int>(angle_of(atom.lambda) / spacing);
    ASSERT_NEAR(atom.lambda, (1 - std::cos((node + 0.5) * spacing)) / 2, 1e-13);
    weights.at(node) += outer(atom.amplitude);
  }
  for (int node = 0; node < steps; ++node) {
    const double weight = (1 + std::cos((node + 0.5) * spacing)) * spacing / (2 * pi);
    ASSERT_LT(largest_entry(weights[node] - weight * RealTensor::identity()), 1e-11);
  }
}

TEST(Quadrature, ASingleCrystalHasEveryAtomAtAnEnd) {
  const Vector3 axis{0.6, 0, 0.8};
  Recurrence recurrence{3, std::vector<RealTensor>(1), std::vector<RealTensor>(2), true};
  for (int k = 0; k < 3; ++k) recurrence.beta[0](1, k) = axis[k];
  const auto all = quadratures(recurrence, all_measure_kinds);
  EXPECT_EQ(all[0].measure.atoms.size(), 1U);
  for (int kind = 0; kind < 4; ++kind) {
    const auto sums = moments(all[kind].measure, 2);
    const RealTensor mass = kind % 2 == 0 ? outer(axis) : RealTensor::identity() - outer(axis);
    EXPECT_LT(largest_entry(sums[0] - mass), 1e-14);
    EXPECT_LT(largest_entry(sums[1]), 1e-14);
  }
}

TEST(Quadrature, AnAtomWithinRoundingOfOneKeepsTheComplementsMassAndMoment) {
  // Layers in series, of which a fraction p has its axis along the field: mu is one atom of weight p at 1 -
  // p.
  for (const double excess : {0.0, 1e-13})
    for (int decades = 1; decades < 20; ++decades) {
      const double p = std::pow(10.0, -decades);
      Recurrence recurrence{2, std::vector<RealTensor>(1), std::vector<RealTensor>(2), true};
      recurrence.beta[0](0, 0) = std::sqrt(p);
      recurrence.alpha[0](0, 0) = std::sqrt(1 - p + excess);
      const auto sums = moments(quadrature_of(recurrence, MeasureKind::alpha).measure, 2);
      EXPECT_NEAR(sums[0](0, 0), 1 - p, 1e-14 + 4 * excess) << p;
      EXPECT_NEAR(sums[1](0, 0), p * (1 - p), 1e-14 + 4 * excess) << p;
    }
}

TEST(Quadrature, ComesInTheOrderAskedAndBitForBitTheSameAlone) {
  std::mt19937_64 random(1);
  const Recurrence recurrence = hard_recurrence(Family::nearly_equal_directions, 3, 50, random);
  const std::array kinds{MeasureKind::eta, MeasureKind::mu, MeasureKind::kappa, MeasureKind::alpha};
  const auto all = quadratures(recurrence, kinds);
  for (int k = 0; k < 4; ++k) {
    const Quadrature alone = quadrature_of(recurrence, kinds[k]);
    EXPECT_EQ(all[k].measure.kind, kinds[k]);
    EXPECT_EQ(all[k].spread, alone.spread);
    EXPECT_TRUE(moments(all[k].measure) == moments(alone.measure));
  }
}

TEST(Quadrature, RefusesABrokenRecurrence) {
  Recurrence recurrence = self_dual(2, 3);
  recurrence.alpha[1](0, 1) = std::nan("");
  EXPECT_THROW(quadrature_of(recurrence, MeasureKind::mu), Failure);
  recurrence = self_dual(2, 3);
  recurrence.beta.pop_back();
  EXPECT_THROW(quadrature_of(recurrence, MeasureKind::mu), Failure);
}

TEST(Histogram, AnAtomOnAnEdgeFallsInOneBinHoweverItIsRounded) {
  for (const auto& [edge, bin] : {std::pair{0.0, 0}, {0.5, 25}, {0.58, 29}, {1.0, 49}})
    for (const double error : {-1e-13, 0.0, 1e-13}) {
      const Measure measure{MeasureKind::mu, 2, {{edge + error, {1, 0, 0}}}};
      EXPECT_EQ(histogram(measure, 50)[bin](0, 0), 1);
      EXPECT_EQ(histogram(Quadrature{measure, {0}}, 50)[bin](0, 0), 1);
    }
}

TEST(Histogram, BinsSumToTheMassAndAreNotNegative) {
  for_hard_recurrences([](const Recurrence& recurrence) {
    const Quadrature mu = quadrature_of(recurrence, MeasureKind::mu);
    EXPECT_TRUE(histogram(mu, 0).empty() && histogram(mu.measure, 0).empty());
    for (const int bins : {1, 7, 200}) {
      RealTensor total;
      for (const RealTensor& mass : histogram(mu, bins)) {
        total += mass;
        for (int k = 0; k < 3; ++k) ASSERT_GE(mass(k, k), 0);
      }
      EXPECT_LT(largest_entry(total - transpose(recurrence.beta[0]) * recurrence.beta[0]), 1e-14);
    }
  });
}

TEST(Histogram, SpreadNodesFollowASmoothLawThatBareNodesAlias) {
  constexpr int bins = 50;
  const auto distance_from_law = [](const std::vector<RealTensor>& masses) {
    const auto mass_below = [](double lambda) {
      return (std::asin(std::sqrt(lambda)) + std::sqrt(lambda * (1 - lambda))) / pi;
    };
    double distance = 0;
    for (int k = 0; k < bins; ++k)
      distance += std::abs(masses[k](0, 0) - mass_below((k + 1.0) / bins) + mass_below(1.0 * k / bins));
    return distance / mass_below(1);
  };
  for (const Quadrature& quadrature : quadratures(self_dual(2, 200), all_measure_kinds)) {
    EXPECT_LT(distance_from_law(histogram(quadrature, bins)), 1e-3);
    EXPECT_GT(distance_from_law(histogram(quadrature.measure, bins)), 0.05);
  }
}

}  // namespace
}  // namespace grainspec::test
