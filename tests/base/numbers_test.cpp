#include "grainspec/base/numbers.hpp"

#include <gtest/gtest.h>

#include <random>

namespace grainspec {
namespace {

TEST(ComplexText, EveryDocumentedFormIsRead) {
  EXPECT_EQ(parse_complex("3.07"), Complex(3.07, 0));
  EXPECT_EQ(parse_complex("-5+0.5i"), Complex(-5, 0.5));
  EXPECT_EQ(parse_complex("5e1-2j"), Complex(50, -2));
  EXPECT_EQ(parse_complex("1e-3+2E-4i"), Complex(1e-3, 2e-4));
  EXPECT_EQ(parse_complex("(51.07, 45.16)"), Complex(51.07, 45.16));
  EXPECT_EQ(parse_complex("(1+2j)"), Complex(1, 2));
  EXPECT_EQ(parse_complex("1 - i"), Complex(1, -1));
  EXPECT_EQ(parse_complex("2i"), Complex(0, 2));
}

TEST(ComplexText, AnythingElseIsRefused) {
  for (const char* text : {"", "1+", "1+2", "1 2", "1,5", "(1,2", "(1,2,3)", "1+2ii", "+-1", "1e999", "x"})
    EXPECT_FALSE(parse_complex(text)) << text;
}

TEST(ComplexText, WritingThenReadingChangesNoBit) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 200; ++trial) {
    const Complex value{normal(random) * std::exp(30 * normal(random)), normal(random)};
    EXPECT_EQ(parse_complex(format_number(value)), value);
  }
}

}  // namespace
}  // namespace grainspec
