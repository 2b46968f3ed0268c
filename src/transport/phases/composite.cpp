#include "grainspec/transport/composite.hpp"

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {

std::string Composite::why_no_measures() const {
  if (interface_resistance != 0.0) return "it has an `interface-resistance`";
  for (const auto& [number, value] : phases) {
    if (value.is_two_valued()) continue;
    const std::string phase = "phase " + std::to_string(number);
    if (value.is_pore()) return "it has pores";
    return phase + (value.entries.size() > 3
                        ? " has a full tensor"
                        : " has the value " + to_text(value) + ", not the words sigma1 and sigma2 alone");
  }
  return "";
}

bool Composite::uses_material() const {
  return phases.empty() || std::any_of(phases.begin(), phases.end(),
                                       [](const auto& phase) { return phase.second.has_words(); });
}

std::string to_text(const std::map<std::int32_t, Conductivity>& phases) {
  std::vector<std::string> pairs;
  pairs.reserve(phases.size());
  for (const auto& [number, value] : phases) pairs.push_back(std::to_string(number) + "=" + to_text(value));
  return join(pairs, ",");
}

std::map<std::int32_t, Conductivity> parse_phase_conductivities(std::string_view text) {
  std::map<std::int32_t, Conductivity> phases;
  if (text.empty()) return phases;
  for (const std::string_view pair : split(text, ',')) {
    const std::size_t equals = pair.find('=');
    const auto number = parse_integer(pair.substr(0, equals));
    if (!number || equals == pair.npos) throw InputError("'" + std::string(pair) + "' is not NUMBER=VALUE");
    phases[static_cast<std::int32_t>(*number)] = parse_conductivity(pair.substr(equals + 1));
  }
  return phases;
}

}  // namespace grainspec
