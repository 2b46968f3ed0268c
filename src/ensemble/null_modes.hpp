#pragma once

#include <mpi.h>

#include "grainspec/medium/medium.hpp"

namespace grainspec {

/// Collective. The sum of the squared Fourier coefficients of n n^T over the modes that the gradient of
/// `rotated` sends to zero: those that alternate along two directions.
[[nodiscard]] double power_in_null_modes(const Medium& medium, MPI_Comm group);

}  // namespace grainspec
