#include "medium/formats/vpsc.hpp"

#include "base/table/cells.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

struct Heading {
  std::size_t convention;  ///< Among B, K and R.
  Index count;
};

/// The words of a line that Fortran would read. Commas part them too, unless they are decimal marks.
std::vector<std::string> words_of(std::string_view line) {
  std::string text(line);
  std::vector<std::string_view> words;
  split_words(text, words);
  if (text.find('.') != text.npos || text.find(", ") != text.npos || words.size() == 1)
    std::replace(text.begin(), text.end(), ',', ' ');
  split_words(text, words);
  return {words.begin(), words.end()};
}

/// "B 500", and perhaps a comment.
std::optional<Heading> heading_of(std::string_view line) {
  line = trim(line);
  const std::size_t convention = std::string_view("bkr").find(lower_case(line.substr(0, 1)));
  if (line.empty() || convention == line.npos) return std::nullopt;
  const std::vector<std::string> words = words_of(line);
  const std::string name = lower_case(words[0]);
  const bool is_named = name.size() == 1 || name == "bunge" || name == "kocks" || name == "roe";
  const Index count = words.size() > 1 ? parse_integer(words[1]).value_or(0) : 0;
  // In a table, B may be a label that numbers follow.
  const bool is_row = words.size() > 3 && !std::isnan(number_or_nan(words[2]) + number_or_nan(words[3]));
  return is_named && count > 0 && !is_row ? std::optional(Heading{convention, count}) : std::nullopt;
}

/// The angles and the weight at the start of a line; fewer than three if it is no row.
std::vector<std::string> numbers_of(std::string_view line) {
  std::vector<std::string> words = words_of(line);
  for (std::string& word : words) word = table::with_points(word);
  std::size_t count = 0;
  while (count < std::min<std::size_t>(words.size(), 4) && !std::isnan(number_or_nan(words[count]))) ++count;
  words.resize(count);
  for (std::string& word : words) word = format_number(number_or_nan(word));
  return words;
}

}  // namespace

std::optional<VpscTexture> vpsc_texture(const Path& path, std::string_view text) {
  constexpr std::size_t top_bytes = 4096, top_lines = 12;
  const auto top = split(text.substr(0, top_bytes), '\n');
  const auto starts_step = [](const std::vector<std::string_view>& lines, std::size_t at) {
    if (!heading_of(lines[at])) return false;
    while (++at < lines.size() && trim(lines[at]).empty()) {
    }
    return at < lines.size() && numbers_of(lines[at]).size() >= 3;
  };
  std::size_t at = 0;
  while (at < std::min(top.size(), top_lines) && !starts_step(top, at)) ++at;
  if (at == std::min(top.size(), top_lines)) return std::nullopt;

  const auto lines = split(text, '\n');
  VpscTexture texture;
  for (; at < lines.size(); ++at) {
    const auto heading = heading_of(lines[at]);
    if (!heading) continue;
    const auto heading_line = static_cast<Index>(at) + 1;
    ++texture.steps;
    texture.rows.assign(at + 1, '\n');
    std::size_t width = 0;
    for (Index rows = 0; rows < heading->count; texture.rows += '\n') {
      if (++at < lines.size() && trim(lines[at]).empty()) continue;
      const auto numbers = at < lines.size() ? numbers_of(lines[at]) : std::vector<std::string>();
      if (rows == 0) width = std::max<std::size_t>(numbers.size(), 3);
      if (numbers.size() != width)
        refuse_line(path, heading_line,
                    "the texture announces " + std::to_string(heading->count) + " grains, but only " +
                        std::to_string(rows) + " whole rows follow; is it cut off?");
      texture.rows += join(numbers, " ");
      ++rows;
    }
    constexpr std::array names{"phi1_deg,Phi,phi2", "kocks1_deg,kocks2,kocks3", "roe1_deg,roe2,roe3"};
    texture.columns = names.at(heading->convention) + std::string(width > 3 ? ",weight" : "");
    texture.has_more_rows = at + 1 < lines.size() && numbers_of(lines[at + 1]).size() == width;
  }
  return texture;
}

}  // namespace grainspec::formats
