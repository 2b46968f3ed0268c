#pragma once

#include <mpi.h>

#include <span>

#include "grainspec/base/petsc.hpp"
#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

/// The paper's operators as distributed sparse matrices. Rows and columns run over the sites in lattice
/// order, a site's components adjacent, and a rank owns those of slab_of(lattice, rank, ranks).
/// Building a matrix is collective, starts PETSc, and throws an InputError if PetscInt cannot index it.
namespace grainspec {

/// grad = [C_1; ...; C_dim] on the periodic lattice: dim components from one.
[[nodiscard]] petsc::Matrix gradient_matrix(const Lattice& lattice, Scheme scheme, MPI_Comm group);

/// The curl C of forward differences, so C grad = 0: one component from two in 2D, three from three in 3D.
[[nodiscard]] petsc::Matrix curl_matrix(const Lattice& lattice, MPI_Comm group);

/// P, which makes a field from `count` numbers a site: (P v)(x) = sum_i frames[count x + i] v[count x + i].
/// `frames` covers this rank's slab. With the crystal axes and a count of 1, P P^T = X1.
[[nodiscard]] petsc::Matrix frame_matrix(const Lattice& lattice, std::span<const Vector3> frames, int count,
                                         MPI_Comm group);

/// Whether the potential is held at zero at `site`: by the boundary or, on a periodic lattice, to fix one of
/// the gradient's null modes. The gradient's columns at the other sites are a basis of the allowed fields.
[[nodiscard]] bool is_pinned(const Lattice& lattice, Discretisation discretisation, Index site);

}  // namespace grainspec
