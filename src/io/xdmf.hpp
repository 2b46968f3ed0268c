#pragma once

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// F.xdmf for F.h5, F.hdf5 and F.hdf. Any other name is kept whole: run.1 and run.2 must not share one.
[[nodiscard]] Path xdmf_path(const Path& result);

/// Describes the fields of a result file for ParaView, one realization a time step. If the file has none,
/// removes a description that was written for an earlier file of its name.
void update_xdmf(const Path& result, const Lattice& lattice, const Notify& warn);

}  // namespace grainspec
