#pragma once

#include <bit>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grainspec/base/numbers.hpp"

/// The words and numbers of a text map, with no allocation for a line.
namespace grainspec::formats {

[[nodiscard]] inline bool is_space(char letter) {
  return static_cast<unsigned char>(letter) <= ' ' && (letter == ' ' || (letter >= '\t' && letter <= '\r'));
}

/// Removes the first word from `text` and returns it; empty if none is left.
inline std::string_view take_word(std::string_view& text) {
  const char* const end = text.data() + text.size();
  const char* first = text.data();
  while (first != end && is_space(*first)) ++first;
  const char* last = first;
  while (last != end && !is_space(*last)) ++last;
  text = {last, static_cast<std::size_t>(end - last)};
  return {first, static_cast<std::size_t>(last - first)};
}

/// Bit k is is_space(bytes[k]), for eight bytes at once.
[[nodiscard]] inline std::uint64_t space_bits(const char* bytes) {
  constexpr std::uint64_t ones = 0x0101010101010101, tops = 0x80 * ones, gather = 0x0102040810204080;
  std::uint64_t eight = 0;
  std::memcpy(&eight, bytes, sizeof eight);
  if constexpr (std::endian::native == std::endian::big) eight = __builtin_bswap64(eight);
  const auto at_least = [low = eight & ~tops](unsigned letter) { return low + (0x80 - letter) * ones; };
  const std::uint64_t spaces = (at_least('\t') & ~at_least('\r' + 1)) | (at_least(' ') & ~at_least(' ' + 1));
  return ((spaces & ~eight & tops) >> 7) * gather >> 56;
}

/// Replaces `words` by those of `text`. Bit masks spare a mispredicted branch at the end of each word.
inline void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  while (text.size() >= 8) {
    const std::size_t length = std::min<std::size_t>(text.size(), 63);
    std::uint64_t spaces = ~std::uint64_t{0} << length | space_bits(&text[length - 8]) << (length - 8);
    for (std::size_t i = 0; i + 8 < length; i += 8) spaces |= space_bits(&text[i]) << i;
    std::size_t end = length;
    // The bits where a word starts or has just ended.
    for (std::uint64_t edges = spaces ^ (spaces << 1 | 1); edges != 0; edges &= edges - 1) {
      const std::size_t first = std::countr_zero(edges);
      edges &= edges - 1;
      std::size_t last = std::countr_zero(edges);
      if (last == length) {
        while (last < text.size() && !is_space(text[last])) ++last;
        end = last;
      }
      words.emplace_back(text.data() + first, last - first);
    }
    text.remove_prefix(end);
  }
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) words.push_back(word);
}

/// With an exponent, or many digits. `mark` is where a decimal comma would stand.
[[nodiscard, gnu::noinline]] inline double rare_number_or_nan(std::string_view word, std::size_t mark) {
  std::array<char, 64> copy{};
  if (mark < word.size() && word[mark] == ',' && word.size() <= copy.size()) {
    word.copy(copy.data(), word.size());
    copy[mark] = '.';
    word = {copy.data(), word.size()};
  }
  const std::optional<double> value = parse_real(word);
  return value && std::isfinite(*value) ? *value : std::nan("");
}

/// A finite number with a decimal point or comma; NaN for any other word.
[[nodiscard]] inline double number_or_nan(std::string_view word) {
  // Up to 15 digits and their power of ten are exact doubles, so one division rounds as from_chars would.
  static constexpr std::array<double, 16> tens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = word.starts_with('-');
  std::size_t i = negative;
  std::uint64_t mantissa = 0;
  const auto take_digits = [&] {
    const std::size_t first = i;
    for (; i < word.size() && word[i] >= '0' && word[i] <= '9'; ++i)
      mantissa = 10 * mantissa + (word[i] - '0');
    return i - first;
  };
  const std::size_t whole = take_digits();
  const std::size_t mark = i;
  if (i < word.size() && (word[i] == '.' || word[i] == ',')) ++i;
  const std::size_t decimals = take_digits();
  if (i == word.size() && whole + decimals > 0 && whole + decimals < tens.size()) {
    const double value = static_cast<double>(static_cast<Index>(mantissa)) / tens[decimals];
    return negative ? -value : value;
  }
  return rare_number_or_nan(word, mark);
}

/// "nan", "NaN", "-nan(ind)" and the like.
[[nodiscard]] inline bool is_nan_word(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  const auto is = [word](std::size_t k, char letter) { return (word[k] | 0x20) == letter; };
  return word.size() >= 3 && is(0, 'n') && is(1, 'a') && is(2, 'n') && (word.size() == 3 || word[3] == '(');
}

/// A whole number, also if it is written 2.0 or 2e0.
[[nodiscard]] inline std::optional<Index> whole_number(double value) {
  if (!(std::abs(value) <= 0x1p53) || static_cast<double>(static_cast<Index>(value)) != value)
    return std::nullopt;
  return static_cast<Index>(value);
}
[[nodiscard]] inline std::optional<Index> whole_number(std::string_view word) {
  if (word.size() == 1 && word[0] >= '0' && word[0] <= '9') return word[0] - '0';
  return whole_number(number_or_nan(word));
}

/// The unsigned integer in up to eight bytes.
[[nodiscard]] inline std::uint64_t unsigned_from(std::string_view bytes, bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t k = 0; k < bytes.size(); ++k)
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? k : bytes.size() - 1 - k]);
  return value;
}

}  // namespace grainspec::formats
