#include "grainspec/lattice/lattice_dataset.hpp"

namespace grainspec {

h5::Shape dataset_shape(const Lattice& lattice, int components) {
  h5::Shape shape;
  for (int k = lattice.dim - 1; k >= 0; --k) shape.push_back(lattice.size[k]);
  if (components > 0) shape.push_back(components);
  return shape;
}

void write_slab(hid_t dataset, hid_t type, const Lattice& lattice, Slab slab, const void* values) {
  constexpr Index most_bytes = Index{1} << 30;  // MPI-IO fails on 2 GiB and more at once.
  h5::Shape extent = h5::shape_of(dataset);
  h5::Shape start(extent.size(), 0);
  const int cut = lattice.dim - 1 - lattice.slab_direction();
  extent[cut] = 1;
  const auto plane_bytes = static_cast<Index>(H5Tget_size(type) * h5::row_size(extent));
  const Index planes_at_once = std::max<Index>(1, most_bytes / plane_bytes);
  for (Index plane = slab.begin; plane < slab.end; plane += planes_at_once) {
    start[cut] = plane;
    extent[cut] = std::min(planes_at_once, slab.end - plane);
    const h5::Handle in_file(H5Dget_space(dataset), "select a slab");
    h5::check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
              "select a slab");
    const h5::Handle in_memory(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr),
                               "select a slab");
    const auto* first = static_cast<const std::byte*>(values) + (plane - slab.begin) * plane_bytes;
    h5::check(H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, first), "write a slab");
  }
}

}  // namespace grainspec
