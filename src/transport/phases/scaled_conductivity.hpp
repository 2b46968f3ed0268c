#pragma once

#include "spectral/cg/site_tensors.hpp"
#include "transport/phases/hull.hpp"
#include "transport/phases/phase_table.hpp"

namespace grainspec {

/// K = sigma / unit at each site of a slab, interfaces included, as conjugate gradients want it.
struct ScaledConductivity {
  SiteTensors tensors;
  Complex unit = 1;
  Tensor mean;  ///< <K>, over the whole lattice.
};

/// Collective. The medium must outlive the result.
[[nodiscard]] ScaledConductivity scale_conductivity(const Composite& composite, const Hull& hull,
                                                    const MicrostructureView& view, MPI_Comm group);

/// Of a table with so many parts, and of the counts that its mean takes.
[[nodiscard]] double bytes_an_entry(const Composite& composite, int parts);

}  // namespace grainspec
