#include <numeric>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec::formats {
namespace {

std::string label_of(const FilePhase& phase) {
  const std::string number = std::to_string(phase.number);
  return phase.name.empty() || phase.name == number ? number : number + " " + phase.name;
}

/// The phases that have sites.
std::string phases_text(const std::vector<FilePhase>& phases, const std::vector<Index>& sites) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> parts;
  for (std::size_t entry = 0; entry < phases.size() && parts.size() <= most_listed; ++entry)
    if (sites[entry] > 0)
      parts.push_back(label_of(phases[entry]) + " (" + name_of(phases[entry].symmetry) + ", " +
                      std::to_string(sites[entry]) + (sites[entry] == 1 ? " site)" : " sites)"));
  if (parts.size() > most_listed) parts.back() = "...";
  return join(parts, ", ");
}

bool has_several(const std::vector<Index>& sites_of_phases) {
  return std::count(sites_of_phases.begin(), sites_of_phases.end(), 0) + 1 < std::ssize(sites_of_phases);
}

/// The entry that `phase` names; nothing if every phase is taken.
std::optional<std::size_t> chosen_phase(Request& request, const Raster& raster,
                                        const std::vector<Index>& sites) {
  const std::string wanted = lower_case(trim(request.options.phase));
  const std::string& listed = raster.facts.phases;

  if (wanted.empty() && has_several(sites)) {
    if (!raster.phases_are_groups)
      request.refuse("the map has several phases: " + listed +
                     "; choose one with `phase` N, or `phase` all; or solve the map itself, as the `input` "
                     "of a run with a `conductivity` for each");
    request.warn("the groups " + listed + " are taken for one material; `phase` N keeps one");
  }
  if (wanted.empty() || wanted == "all") return std::nullopt;
  for (const bool by_name : {true, false}) {
    std::vector<std::size_t> matches;
    for (std::size_t entry = 0; entry < sites.size(); ++entry) {
      const FilePhase& phase = raster.phases[entry];
      if (sites[entry] > 0 &&
          (by_name ? lower_case(phase.name) == wanted : phase.number == parse_integer(wanted)))
        matches.push_back(entry);
    }
    if (matches.size() == 1) return matches.front();
  }
  request.refuse("`phase` " + printable(request.options.phase) +
                 " does not name one of the map's phases: " + listed);
}

void warn_of_phase(Request& request, const FilePhase& phase) {
  const Symmetry symmetry = phase.symmetry;
  const Vector3& axis = request.options.crystal_axis;
  const std::string statement = "phase " + label_of(phase) + " is " + name_of(symmetry);
  if (symmetry == Symmetry::hexagonal || symmetry == Symmetry::trigonal || symmetry == Symmetry::tetragonal) {
    if (axis[0] != 0 || axis[1] != 0)
      request.warn(statement + ", so its unique axis is c, not `crystal-axis`");
  } else if (symmetry != Symmetry::unstated) {
    request.warn(statement + ", not uniaxial; its crystal direction " + list_text(axis) +
                 " is taken for the axis");
  }
  if (!phase.warning.empty()) request.warn(phase.warning);
}

}  // namespace

void choose_phase(Request& request, Raster& raster) {
  std::vector<Index> sites(raster.phases.size());
  for (const std::uint32_t axis : raster.axis_index)
    if (!is_hole(axis)) ++sites[raster.phase_of_axis[axis]];
  if (std::accumulate(sites.begin(), sites.end(), Index{0}) == 0)
    request.refuse("no point is indexed among the map's " + size_text(raster.lattice) + " sites");
  raster.facts.phases = phases_text(raster.phases, sites);
  if (request.needs.keep_phases) {
    for (std::size_t entry = 0; entry < sites.size(); ++entry)
      if (const FilePhase& phase = raster.phases[entry];
          sites[entry] > 0 &&
          (phase.symmetry == Symmetry::monoclinic || phase.symmetry == Symmetry::triclinic))
        raster.facts.convention += "; the x, y, z of phase " + label_of(phase) + " as the file has them";
    return;
  }
  const auto chosen = chosen_phase(request, raster, sites);
  for (std::size_t entry = 0; entry < sites.size(); ++entry)
    if (raster.has_orientations && sites[entry] > 0 && chosen.value_or(entry) == entry)
      warn_of_phase(request, raster.phases[entry]);
  if (has_several(sites) && !request.options.phase.empty())
    raster.facts.phases += "; using " + (chosen ? label_of(raster.phases[*chosen]) : "all as one material");
  if (chosen)
    for (std::uint32_t& axis : raster.axis_index)
      if (!is_hole(axis) && raster.phase_of_axis[axis] != *chosen) axis = non_indexed;
}

}  // namespace grainspec::formats
