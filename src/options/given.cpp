#include "grainspec/options/given.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/suggestion.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

/// What two values of an option must not share.
std::string key_of(const Option& option, const std::string& text) {
  const bool is_one_pair = option.type == OptionType::pairs && text.find('=') == text.rfind('=');
  return is_one_pair ? lower_case(trim(text.substr(0, text.rfind('=')))) : "";
}

}  // namespace

void GivenOptions::add(const Option& option, const std::string& text, const std::string& place) {
  std::vector<Value>& values = values_[option.name];
  for (const Value& earlier : values) {
    if (key_of(option, earlier.text) != key_of(option, text)) continue;
    if (earlier.text == text || (earlier.place.empty() && !place.empty())) return;
    throw InputError(
        fmt::format("{}`{}` is given twice, as {} and as {}", place, option.name, earlier.text, text));
  }
  values.push_back({text, place});
}

std::optional<std::string> GivenOptions::text(const std::string& name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return std::nullopt;
  return found->second.front().text;
}

std::vector<std::string> GivenOptions::texts(const std::string& name) const {
  std::vector<std::string> all;
  if (has(name))
    for (const Value& value : values_.at(name)) all.push_back(value.text);
  return all;
}

std::string GivenOptions::required(const std::string& name) const {
  if (!has(name)) throw InputError("`" + name + "` is required; see `help`");
  return values_.at(name).front().text;
}

std::optional<Index> GivenOptions::integer(const std::string& name, Index lowest, Index highest) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_integer(required(name));
  if (value && *value >= lowest && *value <= highest) return value;
  refuse(name, "expected a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
}

std::optional<double> GivenOptions::real(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_real(required(name));
  if (!value || !std::isfinite(*value)) refuse(name, "expected a finite number, such as 0.25 or 1e-8");
  return value;
}

std::optional<double> GivenOptions::seconds(const std::string& name) const {
  if (has(name) && !parse_real(required(name))) refuse(name, "expected a number of seconds, such as 3600");
  return real(name);
}

std::optional<Complex> GivenOptions::complex(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_complex(required(name));
  if (!value || !std::isfinite(value->real()) || !std::isfinite(value->imag()))
    refuse(name, "expected a finite number, such as 3.07, -5+0.5i or (51.07,45.16)");
  return value;
}

std::optional<int> GivenOptions::choice(const std::string& name,
                                        const std::vector<std::string>& names) const {
  if (!has(name)) return std::nullopt;
  const std::string value = lower_case(required(name));
  const auto found = std::find(names.begin(), names.end(), value);
  if (found == names.end()) refuse(name, "expected one of " + join(names, ", ") + suggestion(value, names));
  return static_cast<int>(found - names.begin());
}

std::string GivenOptions::place_of(const std::string& name) const {
  return has(name) ? values_.at(name).front().place : "";
}

void GivenOptions::refuse(const std::string& name, const std::string& reason) const {
  throw InputError(place_of(name) + "`" + name + "` " + text(name).value_or("") + ": " + reason);
}

void GivenOptions::forbid_together(const std::string& one, const std::string& other) const {
  if (has(one) && has(other))
    throw InputError(place_of(is_from_file(one) ? one : other) + "`" + one + "` and `" + other +
                     "` contradict each other; give one");
}

}  // namespace grainspec
