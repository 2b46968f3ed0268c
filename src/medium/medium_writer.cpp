#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/version.hpp"
#include "grainspec/lattice/lattice_dataset.hpp"
#include "medium/formats/hdf5_values.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

template <class T>
void write_piece(hid_t file, const std::string& name, const Lattice& lattice, Slab piece, int components,
                 const std::vector<T>& values) {
  if (values.empty()) return;
  const h5::Handle type = h5::type_of<T>();
  h5::Handle dataset = piece.begin == 0
                           ? h5::create_dataset(file, name, type, dataset_shape(lattice, components))
                           : h5::open(file, name);
  write_slab(dataset, type, lattice, piece, values.data());
  dataset.close();
}

/// The first `dim` components of vector(0) ... vector(count - 1).
template <class Vector>
std::vector<double> components_of(Index count, int dim, Vector vector) {
  std::vector<double> values(count * dim);
  for (Index i = 0; i < count; ++i) std::copy_n(vector(i).begin(), dim, &values[i * dim]);
  return values;
}

void require_room(const MediumSource& source, Slab piece, const Path& path) {
  const Lattice& lattice = source.lattice();
  const std::string what = "a medium of " + size_text(lattice) + " sites";
  const auto bytes_per_site = static_cast<double>(
      lattice.dim * sizeof(double) + (source.has_grains() ? sizeof(Index) : 0) +
      (source.has_indexed() ? 1 : 0) + sizeof(std::int32_t) + (lattice.dim == 3 ? sizeof(Quaternion) : 0));
  require_memory(source.bytes(piece) + bytes_per_site * static_cast<double>(box_of(lattice, piece).sites()),
                 "writing " + what);
  const double bytes = bytes_per_site * static_cast<double>(lattice.sites());
  std::error_code unknown;  // Some file systems tell nothing, or a capacity of zero.
  const auto disk = space(absolute(path).parent_path(), unknown);
  if (!unknown && disk.capacity > 0 && bytes > static_cast<double>(disk.available))
    throw InputError("cannot write " + path.string() + ": " + what + " takes " + format_bytes(bytes) +
                     ", but the disk has " + format_bytes(static_cast<double>(disk.available)) + " free");
}

void write_sites(hid_t file, MediumSource& source, Index realization, Slab piece) {
  const Lattice& lattice = source.lattice();
  const Microstructure& sites = source.microstructure(realization, piece);
  const Medium& medium = sites.medium;
  const auto axis = [&medium](Index site) { return medium.axis(site); };
  const auto orientation = [&](Index site) { return sites.orientations[medium.axis_index[site]]; };
  const std::vector<Phase> phases = source.phases();
  if (std::any_of(phases.begin(), phases.end(), [](const Phase& phase) { return phase.has_axes; }))
    write_piece(file, "axis", lattice, piece, lattice.dim,
                components_of(medium.local_sites(), lattice.dim, axis));
  if (!sites.orientations.empty())
    write_piece(file, "orientation", lattice, piece, 4, components_of(medium.local_sites(), 4, orientation));
  const SiteLabels labels = source.labels(realization, piece);
  write_piece(file, "grain", lattice, piece, 0, labels.grain);
  write_piece(file, "indexed", lattice, piece, 0, labels.indexed);
  write_piece(file, "phase", lattice, piece, 0, labels.phase);
}

/// Of the phases 0, 1 ... An attribute has no room for very many.
std::vector<std::string> names_of(const std::vector<Phase>& phases) {
  constexpr std::int32_t most_names = 4000;
  std::vector<std::string> names;
  for (const Phase& phase : phases)
    if (phase.number >= 0 && phase.number < most_names && !phase.name.empty()) {
      names.resize(phase.number);
      names.push_back(phase.name);
    }
  return names;
}

void write_description(hid_t file, const MediumSource& source, Index realization,
                       const std::string& command) {
  const Lattice& lattice = source.lattice();
  for (const char* name : {"axis", "phase"})
    if (h5::exists(file, name))
      h5::write_attribute(h5::open(file, name), "spacing",
                          std::vector(lattice.spacing.begin(), lattice.spacing.begin() + lattice.dim));
  const std::vector<Phase> phases = source.phases();
  const auto is_void = [](const Phase& phase) { return phase.number == void_phase && phase.is_present; };
  if (h5::exists(file, "phase"))
    h5::write_attribute(h5::open(file, "phase"), "has_voids",
                        Index{std::any_of(phases.begin(), phases.end(), is_void)});
  if (const std::vector<std::string> names = names_of(phases); !names.empty())
    formats::write_attribute_texts(h5::open(file, "phase"), "names", names);
  h5::write_attributes(file, {{"format", medium_format},
                              {"format_version", medium_format_version},
                              {"version", version()},
                              {"command", command}});
  Attributes parameters = source.parameters();
  parameters["first"] = realization;
  h5::write_attributes(h5::create_group(file, "parameters"), parameters);
  h5::write_attributes(h5::create_group(file, "medium"), source.facts());
}

}  // namespace

void write_medium_file(MediumSource& source, Index realization, const Path& path,
                       const std::string& command) {
  const Lattice& lattice = source.lattice();
  const std::vector<Vector3> seeds = source.seeds(realization);
  // Each piece draws all the seeds again: it must be large enough to make up for that.
  const Index sites = std::max(piece_sites, 4 * std::ssize(seeds));
  require_room(source, first_piece(lattice, slab_of(lattice), sites), path);
  PendingFile pending(path);
  try {
    h5::Handle file = h5::create_file(pending.temporary());
    for (const Slab piece : pieces_of(lattice, slab_of(lattice), sites))
      write_sites(file, source, realization, piece);
    if (!seeds.empty())
      h5::write(
          file, "seeds", {seeds.size(), static_cast<hsize_t>(lattice.dim)},
          components_of(std::ssize(seeds), lattice.dim, [&seeds](Index grain) { return seeds[grain]; }));
    write_description(file, source, realization, command);
    file.close();
  } catch (const Failure& failure) {
    throw Failure(path.string() + ": " + failure.what());
  }
  pending.commit();
}

}  // namespace grainspec
