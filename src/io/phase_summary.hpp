#pragma once

#include "grainspec/io/summary.hpp"
#include "grainspec/medium/source.hpp"

namespace grainspec {

/// What /medium says of the phases and grains of a composite, for the summary.
inline constexpr const char* phase_names_fact = "phase_names";  ///< A line for each of Composite::phases.
inline constexpr const char* grain_sites_fact = "mean_grain_sites";

[[nodiscard]] Attributes phase_facts(const Composite& composite, const MediumSource& source);

/// The directions along which the lattice has more than one site.
[[nodiscard]] inline int extended_directions(const Lattice& lattice) {
  return static_cast<int>(
      std::count_if(lattice.size.begin(), lattice.size.end(), [](Index n) { return n > 1; }));
}

/// Sets the estimates and all that concerns phases, from the mean sample of a result that has PhaseMeans.
void add_phases(Means& means, const Description& description, std::span<const double> sample);

}  // namespace grainspec
