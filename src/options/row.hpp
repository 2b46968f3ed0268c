#pragma once

#include <functional>

#include "grainspec/options/table.hpp"

namespace grainspec {

/// How an option's text becomes a field of JobOptions, and how that is recorded.
struct Binding {
  OptionType type = OptionType::text;
  /// Called if the option was given, after those above it in the table.
  std::function<void(const GivenOptions&, const std::string& name, JobOptions&)> read{};
  /// Empty, or returns nothing, where the option is not recorded.
  std::function<std::optional<Attribute>(const JobOptions&)> record{};
};

/// Whether `resume` and `merge` require the same value.
enum class Compared { yes, no };

struct OptionRow {
  OptionTopic topic;
  std::string name;
  std::string value;  ///< What help calls the value.
  std::string help;
  Binding binding;
  Compared compared = Compared::yes;
  /// What a file reads as that does not record the option, because it is older.
  std::optional<Attribute> if_absent{};
};

/// The table. Only tests add to it.
[[nodiscard]] std::vector<OptionRow>& option_rows();

[[nodiscard]] std::vector<OptionRow> phase_rows();

/// @throws InputError for options that contradict each other, or need another.
void check_combination(const GivenOptions& given);

}  // namespace grainspec
