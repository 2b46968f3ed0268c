#include "grainspec/lattice/helmholtz.hpp"

#include <numeric>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

void add_scaled(std::vector<double>& sum, double factor, const std::vector<double>& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

void set_component(std::vector<double>& field, int components, int k, const std::vector<double>& values) {
  for (std::size_t site = 0; site < values.size(); ++site) field[site * components + k] = values[site];
}

}  // namespace

Helmholtz::Helmholtz(const Lattice& lattice, Discretisation discretisation, MPI_Comm group, FftPlan plan)
    : lattice_(lattice),
      discretisation_(discretisation),
      group_(group),
      poisson_(lattice, discretisation, group, plan) {
  sites_ = slab_of(lattice, rank_of(group), size_of(group)).planes() * lattice.plane_sites();
}

Helmholtz::Scalar Helmholtz::component(std::span<const double> field, int k) const {
  if (std::ssize(field) != sites_ * lattice_.dim) throw Failure("the field does not match the slab");
  Scalar values(sites_);
  for (Index site = 0; site < sites_; ++site) values[site] = field[site * lattice_.dim + k];
  return values;
}

/// f(x + e_k) or f(x - e_k). Along the slab direction, the last plane comes from the next rank.
Helmholtz::Scalar Helmholtz::neighbours(const Scalar& f, int k, Side side) const {
  if (sites_ == 0 || lattice_.size[k] == 1) return f;
  Scalar shifted(sites_);
  const bool across_slabs = k == lattice_.slab_direction();
  const Index step = k == 0 ? 1 : k == 1 ? lattice_.size[0] : lattice_.size[0] * lattice_.size[1];
  const Index period = across_slabs ? sites_ : step * lattice_.size[k];
  const Index turn = side == Side::ahead ? step : period - step;
  for (Index first = 0; first < sites_; first += period)
    std::rotate_copy(f.data() + first, f.data() + first + turn, f.data() + first + period, &shifted[first]);
  const auto slabs = static_cast<int>(std::min<Index>(size_of(group_), lattice_.planes()));
  if (across_slabs && slabs > 1) {
    const int before = (rank_of(group_) + slabs - 1) % slabs;
    const int after = (rank_of(group_) + 1) % slabs;
    const bool ahead = side == Side::ahead;
    MPI_Sendrecv_replace(&shifted[ahead ? sites_ - step : 0], static_cast<int>(step), MPI_DOUBLE,
                         ahead ? before : after, 0, ahead ? after : before, 0, group_, MPI_STATUS_IGNORE);
  }
  return shifted;
}

/// C_k f when looking ahead, and its transpose when looking behind.
Helmholtz::Scalar Helmholtz::difference(Scalar f, int k, Side side) const {
  for (int j = 0; j < lattice_.dim; ++j) {
    if (j != k && discretisation_.scheme == Scheme::forward) continue;
    const Scalar next = neighbours(f, j, side);
    const double reciprocal = 1 / lattice_.spacing[k];
    for (Index site = 0; site < sites_; ++site)
      f[site] = j == k ? (next[site] - f[site]) * reciprocal : (next[site] + f[site]) / 2;
  }
  return f;
}

std::vector<double> Helmholtz::gradient(std::span<const double> potential) const {
  if (std::ssize(potential) != sites_) throw Failure("the potential does not match the slab");
  std::vector<double> field(sites_ * lattice_.dim);
  for (int k = 0; k < lattice_.dim; ++k)
    set_component(field, lattice_.dim, k, difference({potential.begin(), potential.end()}, k, Side::ahead));
  return field;
}

std::vector<double> Helmholtz::potential(std::span<const double> field) {
  Scalar source(sites_);
  for (int k = 0; k < lattice_.dim; ++k)
    add_scaled(source, 1, difference(component(field, k), k, Side::behind));
  return poisson_.solve(source);
}

/// C^T C + grad grad^T is the Laplacian of each component, so psi = (grad^T grad)^+ C v.
std::vector<double> Helmholtz::stream_function(std::span<const double> field) {
  if (!discretisation_.has_curl())
    throw Failure("a stream function needs forward differences and periodic faces");
  const int components = lattice_.dim == 2 ? 1 : 3;
  std::vector<double> psi(sites_ * components);
  for (int c = 0; c < components; ++c) {
    const int i = lattice_.dim == 2 ? 0 : (c + 1) % 3;
    const int j = (i + 1) % 3;
    Scalar curl = difference(component(field, j), i, Side::ahead);
    add_scaled(curl, -1, difference(component(field, i), j, Side::ahead));
    set_component(psi, components, c, poisson_.solve(curl));
  }
  return psi;
}

HelmholtzParts Helmholtz::split(std::span<const double> field) {
  HelmholtzParts parts{gradient(potential(field)), {field.begin(), field.end()}};
  for (int k = 0; k < lattice_.dim; ++k) {
    const Scalar values = component(field, k);
    parts.constant[k] = sum_over(group_, std::accumulate(values.begin(), values.end(), 0.0)) /
                        static_cast<double>(lattice_.sites());
  }
  for (std::size_t i = 0; i < field.size(); ++i)
    parts.curl[i] -= parts.gradient[i] + parts.constant[i % lattice_.dim];
  return parts;
}

}  // namespace grainspec
