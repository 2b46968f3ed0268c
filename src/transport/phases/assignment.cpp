#include <fmt/format.h>

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/suggestion.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/transport/composite.hpp"

namespace grainspec {
namespace {

std::string key_of(const std::string& text) { return lower_case(std::string(trim(text))); }

bool is_void(const Phase& phase) { return phase.number == void_phase || key_of(phase.name) == "void"; }

std::string label_of(const Phase& phase) {
  return phase.name.empty() ? std::to_string(phase.number) : fmt::format("{} ({})", phase.number, phase.name);
}

std::string list_of(const std::vector<Phase>& phases) {
  constexpr std::size_t most_listed = 20;
  std::vector<std::string> labels;
  for (const Phase& phase : phases)
    if (phase.is_present) labels.push_back(label_of(phase));
  const std::size_t count = labels.size();
  labels.resize(std::min(count, most_listed));
  return (count == 1 ? "the only phase is " : "the phases are ") + join(labels, ", ") +
         (count > most_listed ? fmt::format(" and {} more", count - most_listed) : "");
}

/// A number comes before a name that looks like one.
std::vector<std::int32_t> numbers_of(const std::string& key, const std::vector<Phase>& phases) {
  std::vector<std::int32_t> numbers;
  for (const Phase& phase : phases) {
    if (parse_integer(key) == phase.number) return {phase.number};
    if (key == key_of(phase.name) || (key == "void" && phase.number == void_phase) ||
        (key == "unindexed" && phase.number == unindexed_phase))
      numbers.push_back(phase.number);
  }
  return numbers;
}

[[noreturn]] void refuse_unknown(const std::string& name, const std::vector<Phase>& phases) {
  std::vector<std::string> names{"other", "void", "unindexed"};
  for (const Phase& phase : phases)
    if (!phase.name.empty()) names.push_back(key_of(phase.name));
  throw InputError(fmt::format("`conductivity`: there is no phase '{}': {}{}", name, list_of(phases),
                               parse_integer(key_of(name)) ? "" : suggestion(key_of(name), names)));
}

void require_orientations(const Phase& phase, const Conductivity& value, int dim) {
  const auto refuse = [&](const char* reason) {
    throw InputError(
        fmt::format("`conductivity` {} of phase {} {}", to_text(value), label_of(phase), reason));
  };
  const bool is_uniaxial = value.entries.size() == 2;
  if (dim == 2 && value.entries.size() > 2) refuse("needs 3D; in 2D give one value, or ALONG:ACROSS");
  if (value.is_isotropic()) return;
  if (!phase.has_axes && (is_uniaxial || !phase.has_orientations))
    refuse("is anisotropic, but the medium has no orientations for that phase; give it one value");
  if (!is_uniaxial && !phase.has_orientations)
    refuse("needs whole orientations, but the medium has only axes for that phase; give ALONG:ACROSS");
}

}  // namespace

std::map<std::int32_t, Conductivity> assign_conductivities(const std::vector<PhaseConductivity>& given,
                                                           const std::vector<Phase>& phases, int dim) {
  std::map<std::int32_t, const PhaseConductivity*> named;
  const Conductivity* other = nullptr;
  for (const PhaseConductivity& entry : given) {
    const std::string key = key_of(entry.phase);
    if (key.empty()) throw InputError("`conductivity`: a value lacks its phase");
    const std::vector<std::int32_t> numbers = numbers_of(key, phases);
    if (key == "other") {
      if (other != nullptr && *other != entry.value)
        throw InputError("`conductivity`: 'other' has two values");
      other = &entry.value;
    } else if (numbers.empty() && key != "void" && key != "unindexed" && key != "-1" && key != "-2") {
      refuse_unknown(entry.phase, phases);
    }
    for (const std::int32_t number : numbers)
      if (const auto* earlier = named.emplace(number, &entry).first->second; earlier->value != entry.value)
        throw InputError(fmt::format("`conductivity`: phase {} has two values, as '{}' and as '{}'", number,
                                     earlier->phase, entry.phase));
  }

  std::map<std::int32_t, Conductivity> values;
  for (const Phase& phase : phases) {
    if (!phase.is_present) continue;
    Conductivity& value = values[phase.number];
    if (named.contains(phase.number))
      value = named.at(phase.number)->value;
    else if (is_void(phase))
      value = {{Complex()}};
    else if (other != nullptr && phase.number != unindexed_phase)
      value = *other;
    else
      throw InputError(fmt::format("phase {} has no `conductivity`; {}. Give each a value, or one to 'other'",
                                   label_of(phase), list_of(phases)));
    require_orientations(phase, value, dim);
  }
  return values;
}

bool gives_unindexed(const std::vector<PhaseConductivity>& given) {
  return std::any_of(given.begin(), given.end(), [](const PhaseConductivity& entry) {
    return key_of(entry.phase) == "unindexed" || parse_integer(key_of(entry.phase)) == unindexed_phase;
  });
}

}  // namespace grainspec
