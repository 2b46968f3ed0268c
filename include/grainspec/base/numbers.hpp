#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "grainspec/base/tensor.hpp"

/// Numbers to and from text, whatever the locale. A parser takes the whole text or returns nothing.
namespace grainspec {

/// Accepts "nan" and "inf": the caller says why they will not do.
[[nodiscard]] std::optional<double> parse_real(std::string_view text);
[[nodiscard]] std::optional<Index> parse_integer(std::string_view text);
/// `3.07`, `-5+0.5i`, `5e1-2j`, `2i` or `(51.07,45.16)`.
[[nodiscard]] std::optional<Complex> parse_complex(std::string_view text);

/// The shortest text that reads back as the same number.
[[nodiscard]] std::string format_number(double value);
[[nodiscard]] std::string format_number(Complex value);
/// Rounded to `digits` significant digits.
[[nodiscard]] std::string format_number(double value, int digits);
[[nodiscard]] std::string format_number(Complex value, int digits);
/// "1.5 GiB"
[[nodiscard]] std::string format_bytes(double bytes);
/// "42 s", "3 min 20 s", "5 h 10 min"
[[nodiscard]] std::string format_duration(double seconds);

}  // namespace grainspec
