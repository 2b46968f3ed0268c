#include "io/phase_text.hpp"

#include <fmt/format.h>

#include "grainspec/base/text.hpp"
#include "io/phase_summary.hpp"

namespace grainspec {
namespace {

std::string direction_text(const Vector3& direction, int dim) {
  std::vector<std::string> parts;
  for (int k = 0; k < dim; ++k) {
    if (std::abs(direction[k]) > 1 - 1e-9) return {"xyz"[k]};
    parts.push_back(fmt::format("{:.3g}", std::abs(direction[k]) < 1e-6 ? 0 : direction[k]));
  }
  return "(" + join(parts, ", ") + ")";
}

std::string no_path_text(const Summary& summary, const Means& means) {
  const int dim = summary.description.lattice().dim;
  std::vector<std::string> directions;
  for (const Vector3& direction : directions_without_path(means.sigma, dim))
    directions.push_back(direction_text(direction, dim));
  if (!directions.empty())
    return "There is no path along " + join(directions, " or ") +
           ": sigma* is 0 there, and rho* is undefined.\n";
  return fmt::format("In {} of {} realizations there is no path along some direction, so rho* has no mean.\n",
                     summary.without_path, summary.realizations);
}

}  // namespace

std::vector<std::vector<std::string>> phase_rows(const Means& means) {
  if (means.phases.empty()) return {};
  std::vector<std::vector<std::string>> rows{{"Phase", "Name", "Fraction", "Conductivity"}};
  for (const PhaseShare& phase : means.phases)
    rows.push_back({std::to_string(phase.number), phase.name, fmt::format("{:.6g}", phase.fraction),
                    to_text(phase.conductivity) + (phase.conductivity.is_pore() ? " (pores)" : "")});
  return rows;
}

std::string phase_remarks(const Summary& summary, const Means& means) {
  std::string text;
  if (means.hashin_shtrikman)
    text += fmt::format("Hashin-Shtrikman bounds, for a mixture that is isotropic in {}D: {:.6g} to {:.6g}\n",
                        extended_directions(summary.description.lattice()), means.hashin_shtrikman->low,
                        means.hashin_shtrikman->high);
  if (means.kapitza)
    text += fmt::format(
        "Kapitza length |R sigma|: {:.4g}, which is {:.4g} sites and {:.4g} grain sizes. Voigt's and Reuss's "
        "means "
        "leave the interfaces out.\n",
        means.kapitza->length, means.kapitza->sites, means.kapitza->grain_sizes);
  if (summary.without_path > 0) text += no_path_text(summary, means);
  return text;
}

}  // namespace grainspec
