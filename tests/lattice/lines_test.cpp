#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "lattice/lines/fftw_lines.hpp"
#include "lattice/lines/lane_lines.hpp"

namespace grainspec::test {
namespace {

/// Every short length; then primes whose convolution is padded or not, their multiples, and a prime's square.
std::vector<Index> lengths() {
  std::vector<Index> all{64, 83, 97, 100, 121, 167, 201, 268};
  for (Index length = 1; length <= 48; ++length) all.push_back(length);
  return all;
}

/// Lines of random numbers, as the rows or as the columns of a table.
template <class Real>
struct Lines {
  Lines(bool as_rows, Index count, Index length)
      : in_rows(as_rows),
        run(simd::padded(as_rows ? length : count, 16)),
        numbers(run * (as_rows ? count : length)) {
    std::mt19937 generator(length);
    std::uniform_real_distribution<Real> uniform(-1, 1);
    for (Index i = 0; i < numbers.size(); ++i) numbers[i] = uniform(generator);
  }
  double operator()(Index line, Index place) const {
    return numbers[in_rows ? line * run + place : place * run + line];
  }
  Rows<const Real> read() const { return {numbers.data(), run}; }
  Rows<Real> write() { return {numbers.data(), run}; }

  bool in_rows;
  Index run;
  Aligned<Real> numbers;
};

/// Compares both directions with a matrix, given for the line `line` of a pair: entry(line, k, other, j).
template <class Real, class Entry>
void expect_matrix(LineTransform<Real>& transform, bool as_rows, Index length, Index modes,
                   const Entry& entry) {
  const Index count = as_rows ? 35 : 48;  // More than a batch, and not whole ones.
  const Lines<Real> sites(as_rows, count, length), spectrum(as_rows, count, modes);
  Lines<Real> forward(as_rows, count, modes), backward(as_rows, count, length);
  transform.forward(sites.read(), forward.write(), count);
  transform.backward(spectrum.read(), backward.write(), count);
  double worst = 0;
  for (const Index line : {Index{0}, Index{5}, Index{22}, count - 1}) {
    std::vector<double> product(modes), transposed(length);
    for (const Index other : {line, std::min(line ^ 1, count - 1)}) {
      for (Index k = 0; k < modes; ++k)
        for (Index j = 0; j < length; ++j) {
          product[k] += entry(line, k, other, j) * sites(other, j);
          transposed[j] += entry(other, k, line, j) * spectrum(other, k);
        }
      if ((line ^ 1) >= count) break;
    }
    for (Index k = 0; k < modes; ++k) worst = std::max(worst, std::abs(forward(line, k) - product[k]));
    for (Index j = 0; j < length; ++j) worst = std::max(worst, std::abs(backward(line, j) - transposed[j]));
  }
  EXPECT_LT(worst, 40 * std::numeric_limits<Real>::epsilon() * std::sqrt(length)) << "length " << length;
}

double angle(Index k, Index period) {
  return 2 * std::numbers::pi * static_cast<double>(k % period) / static_cast<double>(period);
}

template <class Real>
class LineTransforms : public testing::Test {};
using Numbers = testing::Types<double, float>;
TYPED_TEST_SUITE(LineTransforms, Numbers, );

TYPED_TEST(LineTransforms, RowsGiveTwiceTheFourierSums) {
  for (const Index n : lengths()) {
    const auto entry = [n](Index line, Index place, Index other, Index j) {
      const double phase = angle(place / 2 * j, n);
      return line != other ? 0 : place % 2 == 0 ? 2 * std::cos(phase) : -2 * std::sin(phase);
    };
    LaneRows<TypeParam> lanes(n);
    FftwRows<TypeParam> fftw(n, 35, FftPlan::estimate);
    expect_matrix(lanes, true, n, n / 2 * 2 + 2, entry);
    expect_matrix(fftw, true, n, n / 2 * 2 + 2, entry);
  }
}

TYPED_TEST(LineTransforms, PairsOfColumnsGiveTheComplexFourierSums) {
  for (const Index n : lengths()) {
    LaneColumns<TypeParam> lanes(n);
    expect_matrix(lanes, false, n, n, [n](Index line, Index k, Index other, Index j) {
      return line == other ? std::cos(angle(k * j, n)) : (line < other ? 1 : -1) * std::sin(angle(k * j, n));
    });
  }
}

TYPED_TEST(LineTransforms, SinesGiveTwiceTheSineSums) {
  for (const Index n : lengths()) {
    const auto entry = [n](Index line, Index k, Index other, Index j) {
      return line == other ? 2 * std::sin(angle(k * j, 2 * n)) : 0;
    };
    SineLines<TypeParam, true> rows(n);
    SineLines<TypeParam, false> columns(n);
    expect_matrix(rows, true, n, n, entry);
    expect_matrix(columns, false, n, n, entry);
  }
}

}  // namespace
}  // namespace grainspec::test
