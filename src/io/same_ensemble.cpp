#include "io/same_ensemble.hpp"

#include <set>

#include "grainspec/medium/source.hpp"

namespace grainspec {
namespace {

Attributes defining_parameters(const Description& description) {
  Attributes parameters = by_content(description.parameters);
  for (const char* name : job_parameters) parameters.erase(name);
  return parameters;
}

std::string text_of(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  return found == attributes.end() ? "unset" : to_text(found->second);
}

}  // namespace

std::string differences(const Description& one, const Description& other) {
  const Attributes ours = defining_parameters(one);
  const Attributes theirs = defining_parameters(other);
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
