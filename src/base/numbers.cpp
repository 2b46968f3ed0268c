#include "grainspec/base/numbers.hpp"

#include <charconv>

namespace grainspec {
namespace {

template <class T>
std::optional<T> parse_whole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  T value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

std::optional<Complex> combine(std::optional<double> real, std::optional<double> imaginary) {
  if (!real || !imaginary) return std::nullopt;
  return Complex(*real, *imaginary);
}

/// Drops blanks at the ends and beside signs, commas and brackets; "1 2" keeps its blank and is refused.
std::string without_loose_blanks(std::string_view text) {
  constexpr std::string_view marks = "+-,()";
  std::string kept;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::size_t next = text.find_first_not_of(' ', i);
    if (next == std::string_view::npos) break;
    if (next == i ||
        !(kept.empty() || marks.find(kept.back()) != marks.npos || marks.find(text[next]) != marks.npos))
      kept += text[i];
  }
  return kept;
}

std::string join_parts(const std::string& real, const std::string& imaginary) {
  return real + (imaginary.starts_with('-') ? "" : "+") + imaginary + "i";
}

}  // namespace

std::optional<double> parse_real(std::string_view text) { return parse_whole<double>(text); }

std::optional<Index> parse_integer(std::string_view text) { return parse_whole<Index>(text); }

std::optional<Complex> parse_complex(std::string_view text) {
  const std::string compact = without_loose_blanks(text);
  text = compact;
  if (text.starts_with('(') && text.ends_with(')')) {
    text = text.substr(1, text.size() - 2);
    if (const auto comma = text.find(','); comma != text.npos)
      return combine(parse_real(text.substr(0, comma)), parse_real(text.substr(comma + 1)));
  }
  if (text.empty() || std::string_view("ijIJ").find(text.back()) == text.npos)
    return combine(parse_real(text), 0.0);
  text.remove_suffix(1);
  std::size_t split = 0;  // The last sign that is not an exponent's.
  for (std::size_t i = 1; i < text.size(); ++i)
    if ((text[i] == '+' || text[i] == '-') && text[i - 1] != 'e' && text[i - 1] != 'E') split = i;
  std::string imaginary(text.substr(split));
  if (imaginary.empty() || imaginary == "+" || imaginary == "-") imaginary += '1';
  return combine(split == 0 ? 0.0 : parse_real(text.substr(0, split)), parse_real(imaginary));
}

std::string format_number(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string format_number(double value, int digits) {
  std::array<char, 48> text{};
  return {
      text.data(),
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
}

std::string format_number(Complex value) {
  if (value.imag() == 0) return format_number(value.real());
  return join_parts(format_number(value.real()), format_number(value.imag()));
}

std::string format_number(Complex value, int digits) {
  if (value.imag() == 0) return format_number(value.real(), digits);
  return join_parts(format_number(value.real(), digits), format_number(value.imag(), digits));
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return format_number(bytes, 3) + " " + units[unit];
}

std::string format_duration(double seconds) {
  if (seconds < 59.5) return format_number(seconds, 2) + " s";
  const Index whole = std::llround(std::min(seconds, 1e15));
  if (whole < 3600) return std::to_string(whole / 60) + " min " + std::to_string(whole % 60) + " s";
  return std::to_string(whole / 3600) + " h " + std::to_string(whole / 60 % 60) + " min";
}

}  // namespace grainspec
