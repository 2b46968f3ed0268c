#pragma once

#include <mpi.h>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/spectral/material.hpp"
#include "grainspec/transport/fields.hpp"

namespace grainspec {

/// E = e_k + z Gamma P u and what follows from it, for the response u = (1 - z Gamma1)^-1 n_k. Collective.
[[nodiscard]] Fields assemble_fields(const Medium& medium, const Material& material,
                                     Discretisation discretisation, int direction,
                                     std::vector<Complex> response, MPI_Comm group, FftPlan plan);

/// Bytes for each site while the fields are made, without the Poisson solve's.
[[nodiscard]] double field_bytes_a_site(int dim);

}  // namespace grainspec
