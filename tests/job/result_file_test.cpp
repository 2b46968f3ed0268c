#include <cmath>

#include "grainspec/io/sweep.hpp"
#include "job/small_job.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using test::refusal;
using testing::HasSubstr;

/// A result file of three realizations, and what a Solver says of each.
class ResultOfThree : public testing::Test {
 protected:
  ResultOfThree() {
    options_.medium.first = 5;
    options_.fields = 1;
    options_.field_direction = 0;
    run_job(options_, MPI_COMM_SELF);
    solutions_ = solved_at(options_.material);
  }

  [[nodiscard]] std::vector<Solution> solved_at(const Material& material) const {
    MediumSource source(options_.medium);
    Solver solver(source.lattice(), material, options_.solver);
    std::vector<Solution> solutions;
    for (const Index index : {5, 6, 7})
      solutions.push_back(solver.solve(source.realize(index, solver.slab()), 0));
    return solutions;
  }

  test::ScratchFolder folder_;
  JobOptions options_ = test::small_job(folder_ / "a.h5", 3);
  std::vector<Solution> solutions_;
};

/// By the textbook's two passes.
template <class Value>
void expect_average(double mean, double error, const std::vector<Solution>& solutions, const Value& value) {
  double sum = 0, squares = 0;
  for (const Solution& solution : solutions) sum += value(solution);
  for (const Solution& solution : solutions) squares += std::pow(value(solution) - sum / 3, 2);
  EXPECT_NEAR(mean, sum / 3, 1e-13);
  EXPECT_NEAR(error, std::sqrt(squares / 6), 1e-13);
}

TEST_F(ResultOfThree, ItsMeansAreThoseOfTheSolutions) {
  const ResultFile result(options_.output);
  const auto sigma = result.sigma(), rho = result.rho();
  expect_average(sigma.mean(0, 1).imag(), sigma.standard_error(0, 1).imag(), solutions_,
                 [](const Solution& one) { return one.sigma(0, 1).imag(); });
  expect_average(rho.mean(1, 1).real(), rho.standard_error(1, 1).real(), solutions_,
                 [](const Solution& one) { return one.rho(1, 1).real(); });
  const auto histogram = result.histogram(MeasureKind::kappa);
  ASSERT_EQ(histogram.mean.size(), 4);
  for (int bin = 0; bin < 4; ++bin)
    expect_average(histogram.mean[bin](1, 0), histogram.standard_error[bin](1, 0), solutions_,
                   [bin](const Solution& one) { return one.measures[1].histogram[bin](1, 0); });
  const auto stored = result.moments(MeasureKind::mu);
  expect_average(stored.mean.at(8)(1, 1), stored.standard_error.at(8)(1, 1), solutions_,
                 [](const Solution& one) { return moments(one.measures[0].measure)[8](1, 1); });
}

TEST_F(ResultOfThree, ItsRowsAtomsAndFieldsAreTheSolversOwn) {
  ResultFile result(options_.output);
  EXPECT_EQ(result.row(2).index, 7);
  EXPECT_EQ(result.row(2).sigma(1, 0), solutions_[2].sigma(1, 0));
  EXPECT_EQ(result.atoms(MeasureKind::kappa, 1).atoms.back().amplitude,
            solutions_[1].measures[1].measure.atoms.back().amplitude);
  EXPECT_EQ(result.with_fields(), std::vector<Index>{5});
  const Fields stored = result.fields(5), solved = solutions_[0].fields.value_or(Fields());
  EXPECT_EQ(stored.direction, 0);
  EXPECT_EQ(stored.residual, solved.residual);
  for (const auto field : {&Fields::electric, &Fields::current, &Fields::potential, &Fields::stream})
    EXPECT_EQ(stored.*field, solved.*field);
  const std::vector<double> axes = result.numbers("fields/5/axis");
  ASSERT_EQ(axes.size(), 120);
  EXPECT_NEAR(std::hypot(axes[118], axes[119]), 1, 1e-15);
}

TEST_F(ResultOfThree, WhatItLacksIsNamed) {
  ResultFile result(options_.output);
  const auto of = [](const auto& call) { return refusal([&call] { static_cast<void>(call()); }); };
  EXPECT_THAT(of([&] { return result.histogram(MeasureKind::eta); }), HasSubstr("the measure eta"));
  EXPECT_THAT(of([&] { return result.row(3); }), HasSubstr("no realization at position 3"));
  EXPECT_THAT(of([&] { return result.atoms(MeasureKind::mu, -1); }), HasSubstr("none at position -1"));
  EXPECT_THAT(of([&] { return result.fields(6); }), HasSubstr("the fields of realization 6"));
  EXPECT_THAT(of([&] { return result.numbers("fields/6/axis"); }), HasSubstr("does not hold fields/6/axis"));
  EXPECT_THAT(of([&] { return ResultFile::from_image("not HDF5"); }), HasSubstr("damaged"));
}

TEST_F(ResultOfThree, WithoutMeasuresItStillGivesItsMeans) {
  options_.solver = {.method = Method::cg};
  options_.if_exists = IfExists::overwrite;
  run_job(options_, MPI_COMM_SELF);
  ResultFile result(options_.output);
  EXPECT_EQ(result.kept(), 0);
  EXPECT_LT(largest_entry(Complex(3) * result.sigma().mean - solutions_[0].sigma - solutions_[1].sigma -
                          solutions_[2].sigma),
            3e-9);
  EXPECT_EQ(result.fields(5).electric.size(), 120);
  EXPECT_THAT(refusal([&] { static_cast<void>(sweep(result, std::vector<Material>(1))); }),
              HasSubstr("has no measures"));
}

TEST_F(ResultOfThree, ASweepOfTheFileOrOfSolutionsIsAFreshSolve) {
  const std::vector<Material> materials{{{2, -1}, 3}};
  Tensor fresh;
  for (const Solution& solution : solved_at(materials[0])) fresh = fresh + Complex(1.0 / 3) * solution.sigma;
  ResultFile result(options_.output);
  for (const SweptMeans& swept : {sweep(result, materials), sweep(solutions_, materials)})
    EXPECT_LT(largest_entry(swept.sigma.at(0) - fresh), 1e-9);
}

TEST_F(ResultOfThree, ASweepNeedsNoListener) {
  SweepRequest request;
  request.result = options_.output;
  request.materials = folder_.write("in.csv", "name,sigma1,sigma2\na,2,1\nhard,1e7,1\nTotal,10000002,2\n");
  request.output = folder_ / "out.csv";
  const SweepReport report = sweep(request, {});
  EXPECT_EQ(report.rows, 2);
  EXPECT_EQ(report.rows_above_tolerance, 1);
}

}  // namespace
}  // namespace grainspec
