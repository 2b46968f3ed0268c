#include "medium/formats/grid_lines.hpp"

#include <numeric>

namespace grainspec::formats {
namespace {

/// How far values may be off for the digits that they were written with.
double rounding_of(const std::vector<double>& values, double first, double last, double step) {
  const auto are_multiples = [&values](double unit, double from) {
    return std::all_of(values.begin(), values.end(), [=](double value) {
      return std::abs(value) < from || std::abs(std::remainder(value / unit, 1.0)) < 1e-4;
    });
  };
  const auto decade_of = [](double value) { return std::pow(10.0, std::floor(std::log10(value))); };
  double rounding = 1e-4 * (last - first);  // Steps that were added up in single precision.
  // Oxford writes five significant digits.
  if (const double top = decade_of(std::max(-first, last));
      1e-4 * top < step && are_multiples(1e-4 * top, top))
    rounding += 1e-4 * top;
  double last_decimal = decade_of(step / 2);
  for (int tries = 0; tries < 5; ++tries, last_decimal /= 10)
    if (are_multiples(last_decimal, 0)) return rounding + last_decimal;
  return rounding;
}

/// Counts the steps in each gap by itself, so that an error in the guess does not add up along the row.
GridLines fit_with(const std::vector<double>& values, const std::vector<std::uint32_t>& ascending,
                   const std::vector<double>& gaps, double guess) {
  constexpr double most_lines_a_value = 16;
  double single_steps = 0, their_length = 0;
  for (const double gap : gaps)
    if (gap >= 0.6 * guess && gap <= 1.6 * guess) {
      single_steps += 1;
      their_length += gap;
    }
  GridLines lines;
  lines.step = their_length / single_steps;
  const double first = values[ascending.front()], last = values[ascending.back()];
  if (!((last - first) / lines.step < most_lines_a_value * static_cast<double>(values.size()))) {
    const auto widest = std::max_element(gaps.begin(), gaps.end()) - gaps.begin();
    lines.misfit = ascending[2 * widest < std::ssize(gaps) - 1 ? widest : widest + 1];
    return lines;
  }
  lines.line_of.resize(values.size());
  for (std::size_t i = 0; i < gaps.size(); ++i)
    lines.line_of[ascending[i + 1]] = lines.line_of[ascending[i]] + std::llround(gaps[i] / lines.step);
  lines.count = lines.line_of[ascending.back()] + 1;
  const double step = (last - first) / static_cast<double>(lines.count - 1);
  lines.rounding = rounding_of(values, first, last, step);
  const double tolerance = std::min(0.4 * step, 0.05 * step + lines.rounding);
  const auto is_on_its_line = [&](std::uint32_t entry) {
    return std::abs(values[entry] - first - static_cast<double>(lines.line_of[entry]) * step) <= tolerance;
  };
  if (std::all_of(ascending.begin(), ascending.end(), is_on_its_line)) {
    lines.step = step;
    return lines;
  }
  // One stray value shifts the count of all above it, so the blame goes by the usual distance.
  lines.step = guess;
  const auto is_stray = [&](std::uint32_t entry) {
    return std::abs(std::remainder(values[entry] - first, guess)) > tolerance;
  };
  const auto stray = std::find_if(ascending.begin(), ascending.end(), is_stray);
  lines.misfit = stray == ascending.end() ? ascending.back() : *stray;
  return lines;
}

}  // namespace

std::uint32_t DistinctValues::look_up(double value) {
  const auto [found, added] = entries_.try_emplace(value, static_cast<std::uint32_t>(values_.size()));
  if (added) values_.push_back(value);
  return found->second;
}

GridLines fit_grid_lines(const std::vector<double>& values) {
  if (values.size() == 1) return {1, 0, 0, {0}, std::nullopt};
  std::vector<std::uint32_t> ascending(values.size());
  std::iota(ascending.begin(), ascending.end(), 0U);
  std::sort(ascending.begin(), ascending.end(), [&values](auto a, auto b) { return values[a] < values[b]; });
  std::vector<double> gaps(values.size() - 1);
  for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = values[ascending[i + 1]] - values[ascending[i]];
  std::vector<double> sorted = gaps;
  std::sort(sorted.begin(), sorted.end());

  // The step is the median gap, unless each line was written in several ways: then it is the gap at which
  // the wider ones cover half the span.
  GridLines lines = fit_with(values, ascending, gaps, sorted[(sorted.size() - 1) / 2]);
  if (!lines.misfit) return lines;
  double uncovered = (values[ascending.back()] - values[ascending.front()]) / 2;
  std::size_t wide = sorted.size() - 1;
  while (wide > 0 && (uncovered -= sorted[wide]) > 0) --wide;
  GridLines merged = fit_with(values, ascending, gaps, sorted[wide]);
  return !merged.misfit && merged.count > 2 ? merged : lines;  // Two lines fit any map with one far point.
}

}  // namespace grainspec::formats
