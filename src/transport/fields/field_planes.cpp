#include "transport/fields/field_planes.hpp"

#include "base/complex_tensor.hpp"
#include "grainspec/base/mpi.hpp"
#include "lattice/split_poisson.hpp"
#include "lattice/stream_function.hpp"

namespace grainspec {
namespace {

/// Where the potential is held, a current may begin or end.
void clear_held_sites(std::vector<double>& values, const Lattice& lattice, Index first_plane) {
  for (Index site = 0; site < std::ssize(values); ++site) {
    const std::array<Index, 3> place = lattice.coordinates(first_plane * lattice.plane_sites() + site);
    for (int k = 0; k < lattice.dim; ++k)
      if (place[k] == 0 && lattice.size[k] > 1) values[site] = 0;
  }
}

}  // namespace

FieldPlanes::FieldPlanes(const Lattice& lattice, Discretisation discretisation, MPI_Comm group, int direction,
                         std::vector<Complex> potential, std::span<const std::uint32_t> index,
                         EntryTensor conductivity)
    : lattice_(lattice),
      discretisation_(discretisation),
      group_(group),
      direction_(direction),
      potential_(std::move(potential)),
      index_(index),
      conductivity_(std::move(conductivity)),
      differences_(lattice, discretisation.scheme, group) {
  for (int part = 0; part < 2 && planes() > 0; ++part)
    beyond_[part] = differences_.from_above(potential_at(0, part));
}

double FieldPlanes::memory(const Lattice& lattice, Discretisation discretisation, int group_size) {
  constexpr int potential = 2, right_side_and_solution = 2, planes_in_hand = 30;
  const int stream_or_response = discretisation.has_curl() && lattice.dim == 3 ? 3 : 2;
  const Index planes = slab_of(lattice, 0, group_size).planes();
  const Index doubles = (potential + stream_or_response + right_side_and_solution) * planes + planes_in_hand;
  return SplitPoisson<double>::memory(PlaneLayout(lattice, discretisation.boundary, 1), planes) +
         sizeof(double) * static_cast<double>(doubles) * static_cast<double>(lattice.plane_sites());
}

Slab FieldPlanes::slab() const { return slab_of(lattice_, rank_of(group_), size_of(group_)); }

std::vector<double> FieldPlanes::potential_at(Index plane, int part) const {
  if (plane == planes()) return beyond_[part];
  std::vector<double> values(lattice_.plane_sites());
  const Complex* first = &potential_[plane * values.size()];
  for (std::size_t site = 0; site < values.size(); ++site)
    values[site] = part == 0 ? first[site].real() : first[site].imag();
  return values;
}

const FieldPlanes::Plane& FieldPlanes::at(Index plane) {
  auto& [electric, current] = plane_;
  for (const int part : {0, 1}) {
    differences_.gradient(potential_at(plane, part), potential_at(plane + 1, part), electric[part]);
    current[part].resize(electric[part].size());
  }
  const Index dim = lattice_.dim, sites = lattice_.plane_sites();
  const std::uint32_t* entries = &index_[plane * sites];
  Tensor sigma;
  for (Index site = 0, at = 0; site < sites; ++site, at += dim) {
    if (site == 0 || entries[site] != entries[site - 1]) sigma = conductivity_(entries[site]);
    electric[0][at + direction_] += 1;
    for (int i = 0; i < dim; ++i) {
      Complex sum = 0;
      for (int j = 0; j < dim; ++j) sum += product(sigma(i, j), {electric[0][at + j], electric[1][at + j]});
      current[0][at + i] = sum.real();
      current[1][at + i] = sum.imag();
    }
  }
  return plane_;
}

SlabDifferences::Field FieldPlanes::current(int part) {
  return [this, part](Index plane) { return std::span<const double>(at(plane).current[part]); };
}

double FieldPlanes::imbalance(double unit, PoissonSolver& poisson) {
  double squares = 0;  // |Gamma J|^2 = f . L^+ f for f = grad^T J.
  for (const int part : {0, 1}) {
    std::vector<double> source = differences_.divergence(current(part));
    if (discretisation_.boundary == Boundary::dirichlet) clear_held_sites(source, lattice_, slab().begin);
    const std::vector<double> solved = poisson.solve(source);
    for (std::size_t site = 0; site < source.size(); ++site)
      squares += (source[site] / unit) * (solved[site] / unit);
  }
  return std::sqrt(std::abs(sum_over(group_, squares)) / static_cast<double>(lattice_.sites()));
}

void FieldPlanes::deliver(const FieldSink& sink, PoissonSolver& poisson) {
  const Index first = slab().begin;
  for (Index plane = 0; plane < planes(); ++plane) {
    const Plane& fields = at(plane);
    for (const int part : {0, 1}) {
      sink({FieldKind::electric, part == 1, first + plane, fields.electric[part]});
      sink({FieldKind::current, part == 1, first + plane, fields.current[part]});
      sink({FieldKind::potential, part == 1, first + plane, potential_at(plane, part)});
    }
  }
  if (!discretisation_.has_curl()) return;
  for (const int part : {0, 1})
    sink({FieldKind::stream, part == 1, first,
          stream_function_of(current(part), lattice_.dim, differences_, poisson)});
}

}  // namespace grainspec
