#include <fmt/format.h>

#include "grainspec/base/text.hpp"
#include "options/bindings.hpp"

namespace grainspec {
namespace {

/// A result records several pairs joined by commas, and a complex number may hold a comma too.
std::vector<std::string> pairs_in(const std::string& text) {
  std::vector<std::string> pairs;
  for (const std::string_view piece : split(text, ','))
    if (pairs.empty() || (piece.find('=') != piece.npos && pairs.back().find('=') != piece.npos))
      pairs.emplace_back(piece);
    else
      pairs.back() += "," + std::string(piece);
  return pairs;
}

std::vector<PhaseConductivity> conductivities(const GivenOptions& given, const std::string& name) {
  std::vector<PhaseConductivity> values;
  for (const std::string& text : given.texts(name))
    for (const std::string& pair : pairs_in(text)) {
      const std::size_t equals = pair.rfind('=');
      try {
        if (equals == pair.npos) throw InputError("expected PHASE=VALUE, as in other=" + pair);
        values.push_back({pair.substr(0, equals), parse_conductivity(pair.substr(equals + 1))});
      } catch (const InputError& error) {
        throw InputError(fmt::format("{}`{}` {}: {}", given.place_of(name), name, pair, error.what()));
      }
    }
  return values;
}

std::optional<Attribute> text_of(const std::vector<PhaseConductivity>& values) {
  if (values.empty()) return std::nullopt;
  std::vector<std::string> pairs;
  pairs.reserve(values.size());
  for (const auto& [phase, value] : values) pairs.push_back(phase + "=" + to_text(value));
  return join(pairs, ",");
}

std::optional<Attribute> unless_zero(Complex value) {
  return value == 0.0 ? std::nullopt : std::optional<Attribute>(value);
}

}  // namespace

std::vector<OptionRow> phase_rows() {
  return {
      {OptionTopic::phases, "conductivity", "PHASE=VALUE",
       "Once for each phase: its number or name, void (0 unless given), unindexed or other. VALUE is Z (0 is "
       "a pore), ALONG:ACROSS, X:Y:Z or XX:YY:ZZ:YZ:XZ:XY in the crystal's frame. Values made of the words "
       "sigma1 and sigma2 alone have spectral measures.",
       bind::custom<&JobOptions::conductivities>(OptionType::pairs, conductivities, text_of)},
      {OptionTopic::phases, "interface-resistance", "Z",
       "Between two grains: the jump in potential for a unit normal current, in the spacing's unit over the "
       "conductivity's (0).",
       bind::custom<&JobOptions::interface_resistance>(OptionType::complex, bind::complex, unless_zero)}};
}

}  // namespace grainspec
