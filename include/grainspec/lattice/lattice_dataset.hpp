#pragma once

#include "grainspec/base/hdf5.hpp"
#include "grainspec/lattice/lattice.hpp"

/// HDF5 datasets with a value, or a vector, at each site.
namespace grainspec {

/// (ny, nx) in 2D and (nz, ny, nx) in 3D, followed by `components` unless that is 0.
[[nodiscard]] h5::Shape dataset_shape(const Lattice& lattice, int components = 0);

/// Writes the sites of `slab` into a dataset of that shape. Not collective.
void write_slab(hid_t dataset, hid_t type, const Lattice& lattice, Slab slab, const void* values);

}  // namespace grainspec
