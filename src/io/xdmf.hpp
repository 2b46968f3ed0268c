#pragma once

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// F.xdmf for F.h5.
[[nodiscard]] Path xdmf_path(const Path& result);

/// Describes the fields of a result file for ParaView, one realization a time step. If the file has none,
/// removes a description that was written for an earlier file of its name.
void update_xdmf(const Path& result, const Lattice& lattice, const Notify& warn);

}  // namespace grainspec
