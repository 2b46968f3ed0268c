#include <limits>
#include <set>

#include "options/row.hpp"

namespace grainspec {
namespace {

/// What two ensembles must share, with the defaults of the options that an older file lacks.
Attributes defining(const Attributes& parameters) {
  Attributes compared = without_job_options(by_content(parameters));
  for (const OptionRow& row : option_rows())
    if (row.compared == Compared::yes && row.if_absent) compared.emplace(row.name, *row.if_absent);
  return compared;
}

std::string text_of(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  return found == attributes.end() ? "unset" : to_text(found->second);
}

}  // namespace

OptionGroup option_group(OptionTopic topic) {
  constexpr std::array titles{"Medium (a SIZE is N, NXxNY or NXxNYxNZ)", "Material", "Phases and interfaces",
                              "Solver", "Output and job"};
  OptionGroup group{titles.at(static_cast<int>(topic)), {}};
  for (const OptionRow& row : option_rows())
    if (row.topic == topic) group.options.push_back({row.name, row.value, row.help, row.binding.type});
  return group;
}

std::vector<OptionGroup> job_option_groups() {
  std::vector<OptionGroup> groups;
  for (int topic = 0; topic <= static_cast<int>(OptionTopic::job); ++topic)
    if (OptionGroup group = option_group(static_cast<OptionTopic>(topic)); !group.options.empty())
      groups.push_back(std::move(group));
  return groups;
}

JobOptions read_job_options(const GivenOptions& given) {
  JobOptions options;
  for (const OptionRow& row : option_rows())
    if (given.has(row.name)) row.binding.read(given, row.name, options);
  check_combination(given);
  if (options.medium.realizations > std::numeric_limits<Index>::max() - options.medium.first)
    throw InputError("`first` plus `realizations` overflows");
  return options;
}

Attributes recorded_options(const JobOptions& options) {
  Attributes parameters;
  for (const OptionRow& row : option_rows())
    if (row.binding.record)
      if (auto value = row.binding.record(options)) parameters.emplace(row.name, std::move(*value));
  return parameters;
}

Attributes without_job_options(Attributes parameters) {
  for (const OptionRow& row : option_rows())
    if (row.compared == Compared::no) parameters.erase(row.name);
  return parameters;
}

std::string differing_options(const Attributes& one, const Attributes& other) {
  const Attributes ours = defining(one);
  const Attributes theirs = defining(other);
  std::set<std::string> names;
  for (const Attributes* side : {&ours, &theirs})
    for (const auto& entry : *side) names.insert(entry.first);
  std::string text;
  for (const std::string& name : names) {
    if (text_of(ours, name) == text_of(theirs, name)) continue;
    constexpr std::string_view of_file = "-checksum";
    text += text.empty() ? "`" : "; `";
    text +=
        name.ends_with(of_file) ? name.substr(0, name.size() - of_file.size()) + "` checksum" : name + "`";
    text += " " + text_of(ours, name) + ", not " + text_of(theirs, name);
  }
  return text;
}

}  // namespace grainspec
