#include "grainspec/base/suggestion.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
  }
  return row.back();
}

}  // namespace

std::string suggestion(const std::string& word, const std::vector<std::string>& names,
                       const std::string& prefix) {
  const std::string lower = lower_case(word);
  std::size_t least = 1 + lower.size() / 4;
  std::vector<std::string> nearest;
  for (const std::string& name : names) {
    const bool shortened = lower.size() >= 3 && lower_case(name).starts_with(lower);
    const std::size_t distance = shortened ? 1 : edit_distance(lower, lower_case(name));
    if (distance < least) nearest.clear();
    least = std::min(least, distance);
    if (distance == least) nearest.push_back(prefix + name);
  }
  constexpr std::size_t most_offered = 2;
  return nearest.empty() || nearest.size() > most_offered ? ""
                                                          : "; did you mean " + join(nearest, " or ") + "?";
}

}  // namespace grainspec
