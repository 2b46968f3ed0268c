// A medium, from a file or from its options, as arrays.
#include <algorithm>

#include "grainspec/base/memory.hpp"
#include "observer.hpp"
#include "session.hpp"

namespace grainspec::python {
namespace {

template <class T>
Block by_site(const Medium& medium, const std::vector<T>& table) {
  std::vector<T> values(table.empty() ? 0 : medium.local_sites());
  for (std::size_t site = 0; site < values.size(); ++site) values[site] = table[medium.axis_index[site]];
  return block(std::move(values));
}

struct Opened {
  MediumSource source;
  bool is_mixed;  ///< Its axes alone do not describe it.
  std::vector<std::string> warnings;
};

Opened open_medium(MediumOptions options, bool keep_phases) {
  options.keep_phases = keep_phases;
  std::vector<std::string> warnings;
  MediumSource source(options, [&](const std::string& message) { warnings.push_back(message); });
  const std::vector<Phase> phases = source.phases();
  const auto present = std::count_if(phases.begin(), phases.end(), [](const Phase& phase) {
    return phase.is_present && phase.number != unindexed_phase;
  });
  return {std::move(source), keep_phases && present > 1, std::move(warnings)};
}

/// Keeps every phase. Where a job with no conductivities would fill the voids, their axes are filled too.
Opened open_medium(const MediumOptions& options) {
  Opened opened = open_medium(options, options.map.phase.empty());
  const std::vector<Phase> phases = opened.source.phases();
  const auto solids = std::count_if(phases.begin(), phases.end(),
                                    [](const Phase& phase) { return phase.is_present && phase.number >= 0; });
  if (!opened.is_mixed || solids > 1 || options.input.empty()) return opened;
  try {
    Opened filled = open_medium(options, false);
    filled.warnings = opened.warnings;  // Whether voids conduct is for the solve to say.
    return filled;
  } catch (const InputError&) {  // There are too many.
    return opened;
  }
}

py::dict read_medium(const Words& words, const py::object& listener) {
  const Session session;
  const MediumOptions options = read_job_options(given_options(words)).medium;
  Observer observer(listener);
  const Microstructure* sites = nullptr;
  SiteLabels labels;
  Opened opened = observer.watch([&] {
    Opened made = open_medium(options);
    for (const std::string& warning : made.warnings) observer.notify()(warning);
    const Lattice& lattice = made.source.lattice();
    constexpr double bytes_a_site = sizeof(Vector3) + sizeof(Quaternion) + 2 * sizeof(Index);
    require_memory(bytes_a_site * static_cast<double>(lattice.sites()),
                   "a medium of " + size_text(lattice) + " sites");
    sites = &made.source.microstructure(options.first, slab_of(lattice));
    labels = made.source.labels(options.first, slab_of(lattice));
    return made;
  });
  const Lattice& lattice = sites->medium.lattice;
  py::dict names;
  bool has_axes = false;
  for (const Phase& phase : opened.source.phases()) {
    if (!phase.name.empty() && phase.number >= 0) names[py::int_(phase.number)] = text_of(phase.name);
    has_axes = has_axes || phase.has_axes;
  }
  using namespace py::literals;
  return py::dict("dim"_a = lattice.dim, "size"_a = lattice.size, "spacing"_a = lattice.spacing,
                  "axis"_a = has_axes ? by_site(sites->medium, sites->medium.axes) : block<Vector3>({}),
                  "orientation"_a = by_site(sites->medium, sites->orientations),
                  "phase"_a = block(std::move(labels.phase)), "grain"_a = block(std::move(labels.grain)),
                  "indexed"_a = block(std::move(labels.indexed)), "phase_names"_a = names,
                  "is_mixed"_a = opened.is_mixed, "facts"_a = dict_of(opened.source.facts()));
}

}  // namespace

void bind_media(py::module_& module) { module.def("read_medium", read_medium); }

}  // namespace grainspec::python
