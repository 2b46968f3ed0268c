#include "spectral/dense/projected_problem.hpp"

#include <cmath>
#include <memory>

#include "grainspec/base/error.hpp"
#include "grainspec/lattice/operators.hpp"

namespace grainspec {
namespace {

/// The columns of a projection's Cholesky factor are orthonormal. With pivoting, no divisor is small.
void write_basis(RealTensor rest, std::span<Vector3> basis) {
  constexpr double slack = 1e-6;
  const auto dim = static_cast<int>(basis.size());
  bool is_projection = true;
  for (Vector3& vector : basis) {
    int pivot = 0;
    for (int k = 1; k < dim; ++k)
      if (rest(k, k) > rest(pivot, pivot)) pivot = k;
    if (rest(pivot, pivot) <= slack) break;
    for (int k = 0; k < dim; ++k) vector[k] = rest(k, pivot) / std::sqrt(rest(pivot, pivot));
    is_projection = is_projection && std::abs(dot(vector, vector) - 1) <= slack;
    rest = rest - outer(vector);
  }
  for (int j = 0; j < dim; ++j)
    for (int k = 0; k < dim; ++k) is_projection = is_projection && std::abs(rest(j, k)) <= slack;
  if (!is_projection) throw InputError("a site's X1 is not a projection: its axis may not be a unit vector");
}

}  // namespace

std::vector<Vector3> frames_of(const Medium& medium, std::span<const RealTensor> x1, MeasureKind kind) {
  const int dim = medium.lattice.dim;
  std::vector<Vector3> frames(dim * medium.local_sites());
  for (Index site = 0; site < medium.local_sites(); ++site) {
    if (medium.axis_index[site] >= x1.size())
      throw InputError("a site's index lies outside the medium's table");
    const RealTensor& own = x1[medium.axis_index[site]];
    write_basis(is_of_x1(kind) ? own : RealTensor::identity(dim) - own,
                std::span(frames).subspan(dim * site, dim));
  }
  return frames;
}

ProjectedProblem projected_problem(const SparseProjection& projection, MeasureKind kind,
                                   const Lattice& lattice, const std::vector<Vector3>& frames,
                                   MPI_Comm group) {
  const std::size_t dim = lattice.dim;
  const petsc::Matrix padded = transposed(whole_copy(frame_matrix(lattice, frames, lattice.dim, group)));
  std::vector<double> field(dim * lattice.sites()), components(field.size());
  std::vector<Vector3> all_frames(field.size());
  for (std::size_t k = 0; k < dim; ++k) {
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = i % dim == k ? 1 : 0;
    multiply(padded.get(), field, components);
    for (std::size_t i = 0; i < field.size(); ++i) all_frames[i][k] = components[i];
  }

  ProjectedProblem problem;
  std::vector<PetscInt> kept;
  const double root = std::sqrt(lattice.sites());
  for (std::size_t i = 0; i < all_frames.size(); ++i) {
    const Vector3& frame = all_frames[i];
    if (frame == Vector3{}) continue;
    kept.push_back(static_cast<PetscInt>(i));
    problem.sites.push_back(static_cast<Index>(i / dim));
    problem.block.start.push_back({frame[0] / root, frame[1] / root, frame[2] / root});
  }
  if (kept.empty()) return problem;

  petsc::IndexSet rows;
  petsc::check(ISCreateGeneral(PETSC_COMM_SELF, static_cast<PetscInt>(kept.size()), kept.data(),
                               PETSC_COPY_VALUES, rows.out()));
  const auto restriction = std::make_shared<petsc::Matrix>();  // P^T
  petsc::check(MatCreateSubMatrix(padded.get(), rows.get(), nullptr, MAT_INITIAL_MATRIX, restriction->out()));
  const Subspace subspace =
      kind == MeasureKind::mu || kind == MeasureKind::alpha ? Subspace::gradients : Subspace::curls;
  problem.block.write_row = [=, &projection](Index row, std::span<double> entries) mutable {
    projection.project_point(subspace, static_cast<Index>(kept[row] / dim), all_frames[kept[row]], field);
    multiply(restriction->get(), field, entries);
  };
  return problem;
}

}  // namespace grainspec
