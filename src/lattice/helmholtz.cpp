#include "grainspec/lattice/helmholtz.hpp"

#include "grainspec/base/mpi.hpp"
#include "lattice/stream_function.hpp"

namespace grainspec {
namespace {

SlabDifferences::Field planes_of(std::span<const double> field, const Lattice& lattice, Index sites) {
  if (std::ssize(field) != sites * lattice.dim) throw Failure("the field does not match the slab");
  const Index size = lattice.plane_sites() * lattice.dim;
  return [field, size](Index plane) { return field.subspan(plane * size, size); };
}

}  // namespace

Helmholtz::Helmholtz(const Lattice& lattice, Discretisation discretisation, MPI_Comm group, FftPlan plan)
    : lattice_(lattice),
      discretisation_(discretisation),
      group_(group),
      poisson_(lattice, discretisation, group, plan) {
  sites_ = slab_of(lattice, rank_of(group), size_of(group)).planes() * lattice.plane_sites();
}

std::vector<double> Helmholtz::gradient(std::span<const double> potential) const {
  if (std::ssize(potential) != sites_) throw Failure("the potential does not match the slab");
  std::vector<double> field, plane;
  if (sites_ == 0) return field;
  const SlabDifferences differences(lattice_, discretisation_.scheme, group_);
  const Index size = lattice_.plane_sites();
  const std::vector<double> beyond = differences.from_above({potential.begin(), potential.begin() + size});
  field.reserve(sites_ * lattice_.dim);
  for (Index first = 0; first < sites_; first += size) {
    differences.gradient(potential.subspan(first),
                         first + size < sites_ ? potential.subspan(first + size) : std::span(beyond), plane);
    field.insert(field.end(), plane.begin(), plane.end());
  }
  return field;
}

std::vector<double> Helmholtz::potential(std::span<const double> field) {
  const SlabDifferences differences(lattice_, discretisation_.scheme, group_);
  return poisson_.solve(differences.divergence(planes_of(field, lattice_, sites_)));
}

std::vector<double> Helmholtz::stream_function(std::span<const double> field) {
  if (!discretisation_.has_curl())
    throw Failure("a stream function needs forward differences and periodic faces");
  return stream_function_of(planes_of(field, lattice_, sites_), lattice_.dim,
                            SlabDifferences(lattice_, discretisation_.scheme, group_), poisson_);
}

HelmholtzParts Helmholtz::split(std::span<const double> field) {
  HelmholtzParts parts{gradient(potential(field)), {field.begin(), field.end()}};
  for (std::size_t i = 0; i < field.size(); ++i) parts.constant[i % lattice_.dim] += field[i];
  sum_over(group_, parts.constant);
  for (double& mean : parts.constant) mean /= static_cast<double>(lattice_.sites());
  for (std::size_t i = 0; i < field.size(); ++i)
    parts.curl[i] -= parts.gradient[i] + parts.constant[i % lattice_.dim];
  return parts;
}

}  // namespace grainspec
