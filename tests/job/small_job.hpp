#pragma once

#include <gmock/gmock.h>

#include "grainspec/io/result.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec::test {

/// Realizations of 6 x 10 sites, by the recurrence.
inline JobOptions small_job(const Path& output, Index realizations) {
  JobOptions options;
  options.medium.dim = 2;
  options.medium.grains = {3, 5, 1};
  options.medium.grain_size = {2, 2, 1};
  options.medium.realizations = realizations;
  options.material = {{4, 1}, 1};
  options.solver.method = Method::lanczos;
  options.solver.measures = {MeasureKind::mu, MeasureKind::kappa};
  options.solver.bins = 4;
  options.output = output;
  return options;
}

/// Rows and atoms bit for bit, and the means within `tolerance`.
inline void expect_same_result(ResultFile& ours, ResultFile& theirs, double tolerance = 0) {
  ASSERT_EQ(ours.realizations(), theirs.realizations());
  for (Index position = 0; position < ours.realizations(); ++position) {
    EXPECT_EQ(ours.row(position).index, theirs.row(position).index);
    EXPECT_EQ(largest_entry(ours.row(position).sigma - theirs.row(position).sigma), 0);
  }
  for (const char* name : {"offsets", "lambda", "amplitudes"})
    EXPECT_EQ(ours.numbers(std::string("measures/kappa/atoms/") + name),
              theirs.numbers(std::string("measures/kappa/atoms/") + name));
  EXPECT_LE(largest_entry(ours.sigma().mean - theirs.sigma().mean), tolerance);
  EXPECT_LE(largest_entry(ours.rho().standard_error - theirs.rho().standard_error), tolerance);
  EXPECT_THAT(ours.numbers("measures/mu/histogram"),
              testing::Pointwise(testing::DoubleNear(tolerance), theirs.numbers("measures/mu/histogram")));
}

inline void expect_same_result(const Path& path, const Path& reference, double tolerance = 0) {
  ResultFile ours(path), theirs(reference);
  expect_same_result(ours, theirs, tolerance);
}

}  // namespace grainspec::test
