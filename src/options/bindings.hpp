#pragma once

#include <limits>
#include <type_traits>

#include "options/row.hpp"

/// The bindings of the table's rows. A field is named by the members that lead to it from JobOptions.
namespace grainspec::bind {

template <auto... Members>
auto& field(auto& options) {
  return (options.*....*Members);
}

/// @param parse Takes the given options and a name, and returns the field's value.
/// @param show Takes the field's value, and returns its Attribute.
template <auto... Members, class Parse, class Show>
Binding custom(OptionType type, Parse parse, Show show) {
  return {type,
          [parse](const GivenOptions& given, const std::string& name, JobOptions& options) {
            field<Members...>(options) = parse(given, name);
          },
          [show](const JobOptions& options) -> std::optional<Attribute> {
            return show(field<Members...>(options));
          }};
}

/// For an option that is not recorded, or whose resolved value MediumSource records.
template <auto... Members, class Parse>
Binding custom(OptionType type, Parse parse) {
  return custom<Members...>(type, parse, [](const auto&) { return std::nullopt; });
}

/// The value as a file holds it; nothing for an empty optional.
template <class Stored>
inline constexpr auto as = []<class T>(const T& value) -> std::optional<Attribute> {
  if constexpr (requires { value.has_value(); })
    return value ? std::optional<Attribute>(Stored(*value)) : std::nullopt;
  else
    return Stored(value);
};

// Parsers.

template <class Integer = Index>
auto whole(Index lowest, Index highest = std::numeric_limits<Integer>::max()) {
  return [=](const GivenOptions& given, const std::string& name) {
    return static_cast<Integer>(given.integer(name, lowest, highest).value_or(0));
  };
}

template <class Enum>
auto one_of(const std::vector<std::string>& names) {
  return [names](const GivenOptions& given, const std::string& name) {
    return static_cast<Enum>(given.choice(name, names).value_or(0));
  };
}

double real(const GivenOptions& given, const std::string& name);
double seconds(const GivenOptions& given, const std::string& name);
double fraction(const GivenOptions& given, const std::string& name);
Complex complex(const GivenOptions& given, const std::string& name);
std::string text(const GivenOptions& given, const std::string& name);
Path path(const GivenOptions& given, const std::string& name);
std::array<Index, 3> size(const GivenOptions& given, const std::string& name);
std::vector<double> spacing(const GivenOptions& given, const std::string& name);
Vector3 direction(const GivenOptions& given, const std::string& name);
Vector3 direction_in_plane_or_space(const GivenOptions& given, const std::string& name);
Crop crop(const GivenOptions& given, const std::string& name);
std::string phase(const GivenOptions& given, const std::string& name);
std::vector<std::pair<std::string, double>> fractions(const GivenOptions& given, const std::string& name);
std::uint64_t seed(const GivenOptions& given, const std::string& name);
std::vector<MeasureKind> measures(const GivenOptions& given, const std::string& name);
std::optional<Index> count_or_all(const GivenOptions& given, const std::string& name);
/// A law's name, or a table's.
void orientations(const GivenOptions& given, const std::string& name, JobOptions& options);

/// One of the first `count` values of an enumeration that has a name_of().
template <auto... Members>
Binding choice(int count) {
  using Enum = std::remove_reference_t<decltype(field<Members...>(std::declval<JobOptions&>()))>;
  std::vector<std::string> names(count);
  for (int i = 0; i < count; ++i) names[i] = name_of(static_cast<Enum>(i));
  return custom<Members...>(OptionType::text, one_of<Enum>(names), [](Enum value) { return name_of(value); });
}

}  // namespace grainspec::bind
