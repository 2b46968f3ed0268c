#pragma once

#include "grainspec/base/tensor.hpp"
#include "lattice/plane_layout.hpp"

namespace grainspec {

/// phi^T s over the rows first_row ... end_row - 1 of a plane, where phi is [y][column][ghost_run] and s is
/// [y][column][run]. The terms cancel, so they are summed in double.
template <class Real>
[[nodiscard]] RealTensor overlap_of_rows(const PlaneLayout& layout, const Real* potential, const Real* sites,
                                         Index first_row, Index end_row);

}  // namespace grainspec
