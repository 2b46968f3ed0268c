#include "io/field_file.hpp"

#include <fcntl.h>

#include <algorithm>

#include "ensemble/description_file.hpp"
#include "ensemble/rounds.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/lattice/lattice_dataset.hpp"

namespace grainspec {
namespace {

constexpr Index piece_size = 1 << 17;  ///< Numbers that are moved at once, unless one plane has more.

/// Calls `visit(name, components, value)` for each dataset. `value(i)` is the i-th number of the slab, and a
/// scalar has 0 components.
template <class Visit>
void for_each_dataset(const FieldSlab& slab, const Visit& visit) {
  const int dim = slab.medium.lattice.dim;
  // XDMF has no complex type.
  const auto visit_parts = [&](const std::string& name, int components, const std::vector<Complex>& values) {
    visit(name + "_real", components, [&values](Index i) { return values[i].real(); });
    visit(name + "_imag", components, [&values](Index i) { return values[i].imag(); });
  };
  visit("axis", dim, [&slab, dim](Index i) { return slab.medium.axis(i / dim)[i % dim]; });
  if (slab.grain != nullptr) visit("grain", 0, [&slab](Index i) { return (*slab.grain)[i]; });
  visit_parts("E", dim, slab.fields.electric);
  visit_parts("J", dim, slab.fields.current);
  visit_parts("phi", 0, slab.fields.potential);
  if (slab.has_stream) visit_parts("psi", dim == 3 ? 3 : 0, slab.fields.stream);
}

/// Writes all the metadata, and takes the room for the numbers.
void lay_out(const Path& path, Index realization, const FieldSlab& slab) {
  h5::Handle file = h5::create_file(path);
  h5::Handle group = h5::create_group(file, fields_group(realization));
  h5::write_attributes(
      group, {{"direction", direction_name(slab.fields.direction)}, {"residual", slab.fields.residual}});
  for_each_dataset(slab, [&](const std::string& name, int components, const auto& value) {
    h5::allocate_dataset(group, name, h5::type_of<decltype(value(0))>(),
                         dataset_shape(slab.medium.lattice, components));
  });
  group.close();
  file.close();
  File(path, O_WRONLY).reserve();
}

/// A few planes at a time, so as not to copy a whole field.
void write_numbers(hid_t group, const FieldSlab& slab) {
  const Lattice& lattice = slab.medium.lattice;
  const Slab own = slab.medium.slab;
  for_each_dataset(slab, [&](const std::string& name, int components, const auto& value) {
    using Number = decltype(value(0));
    const h5::Handle type = h5::type_of<Number>();
    h5::Handle dataset = h5::open(group, name);
    const Index plane_size = lattice.plane_sites() * std::max(components, 1);
    const Index planes_at_once = std::max<Index>(1, piece_size / plane_size);
    std::vector<Number> piece;
    for (Index plane = own.begin; plane < own.end; plane += planes_at_once) {
      const Slab planes{plane, std::min(plane + planes_at_once, own.end)};
      piece.resize(planes.planes() * plane_size);
      for (Index i = 0; i < std::ssize(piece); ++i) piece[i] = value((plane - own.begin) * plane_size + i);
      write_slab(dataset, type, lattice, planes, piece.data());
    }
    dataset.close();
  });
}

/// H5Ocopy would do, but that it crashes when the disk is full.
void copy_dataset(hid_t from, const std::string& name, hid_t to) {
  const std::string action = "copy " + name;
  const h5::Handle source = h5::open(from, name);
  const h5::Handle type(H5Dget_type(source), action);
  const h5::Handle selection(H5Dget_space(source), action);
  h5::Shape extent = h5::shape_of(source);
  h5::Handle target = h5::create_dataset(to, name, type, extent);
  if (extent.size() < 2) throw Failure(name + " has the wrong shape");
  const std::size_t cut = extent[0] > 1 ? 0 : 1;
  const hsize_t planes = std::exchange(extent[cut], 1);
  const hsize_t plane_size = std::max<hsize_t>(1, h5::row_size(extent));
  const hsize_t planes_at_once = std::max<hsize_t>(1, piece_size / plane_size);
  std::vector<std::byte> piece(std::min(planes, planes_at_once) * plane_size * H5Tget_size(type));
  for (h5::Shape start(extent.size(), 0); start[cut] < planes; start[cut] += planes_at_once) {
    extent[cut] = std::min(planes_at_once, planes - start[cut]);
    const h5::Handle in_memory(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr),
                               action);
    h5::check(H5Sselect_hyperslab(selection, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
              action);
    h5::check(H5Dread(source, type, in_memory, selection, H5P_DEFAULT, piece.data()), action);
    h5::check(H5Dwrite(target, type, in_memory, selection, H5P_DEFAULT, piece.data()), action);
  }
  target.close();
}

}  // namespace

void write_field_file(const Path& path, Index realization, const FieldSlab& slab, MPI_Comm group) {
  const Path temporary = with_suffix(path, ".tmp");
  writing(path, [&] {
    on_first_rank(group, [&] { lay_out(temporary, realization, slab); });
    collectively(group, [&] {
      h5::Handle file = h5::open_for_filling(temporary, size_of(group));
      write_numbers(h5::open(file, fields_group(realization)), slab);
      file.close();
      File(temporary, O_WRONLY).sync();  // On every rank's node.
    });
  });
  if (rank_of(group) == 0) rename_durably(temporary, path);
}

std::map<Index, StoredFields> stored_fields(const Path& path) {
  std::map<Index, StoredFields> found;
  const h5::Handle file = h5::open_file(path);
  if (!h5::exists(file, "fields")) return found;
  const h5::Handle fields = h5::open(file, "fields");
  for (const std::string& name : h5::children(fields)) {
    const Attributes stated = h5::read_attributes(h5::open(fields, name));
    const auto index = parse_integer(name);
    if (!index || !stated.contains("direction") || !stated.contains("residual")) continue;
    const double* residual = std::get_if<double>(&stated.at("residual"));
    found[*index] = {path, to_text(stated.at("direction")), residual != nullptr ? *residual : NAN};
  }
  return found;
}

void copy_fields(const Path& from, Index realization, hid_t to) {
  const h5::Handle file = h5::open_file(from);
  const h5::Handle source = h5::open(file, fields_group(realization));
  const h5::Handle target = h5::create_group(to, fields_group(realization));
  h5::write_attributes(target, h5::read_attributes(source));
  for (const std::string& name : h5::children(source)) copy_dataset(source, name, target);
}

}  // namespace grainspec
