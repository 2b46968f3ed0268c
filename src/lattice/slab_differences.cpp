#include "lattice/slab_differences.hpp"

#include "grainspec/base/mpi.hpp"

namespace grainspec {

SlabDifferences::SlabDifferences(const Lattice& lattice, Scheme scheme, MPI_Comm group)
    : lattice_(lattice),
      scheme_(scheme),
      group_(group),
      planes_(slab_of(lattice, rank_of(group), size_of(group)).planes()),
      plane_sites_(lattice.plane_sites()) {}

SlabDifferences::Values SlabDifferences::passed(Values plane, int step) const {
  const auto slabs = static_cast<int>(std::min<Index>(size_of(group_), lattice_.planes()));
  if (planes_ == 0 || slabs == 1) return plane;
  const int rank = rank_of(group_);
  MPI_Sendrecv_replace(plane.data(), static_cast<int>(plane.size()), MPI_DOUBLE,
                       (rank + slabs + step) % slabs, 0, (rank + slabs - step) % slabs, 0, group_,
                       MPI_STATUS_IGNORE);
  return plane;
}

SlabDifferences::Factor SlabDifferences::factor(int k, int j) const {
  if (j == k) return {-1, 1, 1 / lattice_.spacing[k]};
  return scheme_ == Scheme::rotated ? Factor{1, 1, 0.5} : Factor{1, 0, 1};
}

void SlabDifferences::apply_within_plane(int k, Side side, Values& f) const {
  Values shifted;
  for (int j = 0; j < lattice_.dim; ++j) {
    const Factor along = factor(k, j);
    if (j == lattice_.slab_direction() || along.next == 0) continue;
    const Index step = j == 1 ? lattice_.size[0] : 1, period = step * lattice_.size[j];
    const Index turn = side == Side::ahead ? step : period - step;
    shifted.resize(plane_sites_);
    for (Index first = 0; first < plane_sites_; first += period)
      std::rotate_copy(f.data() + first, f.data() + first + turn, f.data() + first + period, &shifted[first]);
    for (Index site = 0; site < plane_sites_; ++site)
      f[site] = (shifted[site] + along.own * f[site]) * along.scale;
  }
}

SlabDifferences::Values SlabDifferences::difference(int k, std::span<const double> here,
                                                    std::span<const double> above, int component,
                                                    int components) const {
  const Factor across = factor(k, lattice_.slab_direction());
  Values f(plane_sites_);
  for (Index site = 0, at = component; site < plane_sites_; ++site, at += components)
    f[site] = (across.next * above[at] + across.own * here[at]) * across.scale;
  apply_within_plane(k, Side::ahead, f);
  return f;
}

void SlabDifferences::gradient(std::span<const double> here, std::span<const double> above,
                               Values& field) const {
  field.resize(plane_sites_ * lattice_.dim);
  for (int k = 0; k < lattice_.dim; ++k) {
    const Values f = difference(k, here, above, 0, 1);
    for (Index site = 0; site < plane_sites_; ++site) field[site * lattice_.dim + k] = f[site];
  }
}

SlabDifferences::Values SlabDifferences::divergence(const Field& field) const {
  Values sum((planes_ + 1) * plane_sites_), f(plane_sites_);
  for (Index plane = 0; plane < planes_; ++plane) {
    const std::span<const double> values = field(plane);
    double* here = &sum[plane * plane_sites_];
    for (int k = 0; k < lattice_.dim; ++k) {
      for (Index site = 0; site < plane_sites_; ++site) f[site] = values[site * lattice_.dim + k];
      apply_within_plane(k, Side::behind, f);
      const Factor across = factor(k, lattice_.slab_direction());
      for (Index site = 0; site < plane_sites_; ++site) {
        here[site] += across.own * across.scale * f[site];
        here[plane_sites_ + site] += across.next * across.scale * f[site];
      }
    }
  }
  const Values from_below = passed({sum.end() - plane_sites_, sum.end()}, 1);
  for (Index site = 0; site < plane_sites_; ++site) sum[site] += from_below[site];
  sum.resize(planes_ * plane_sites_);
  return sum;
}

SlabDifferences::Values SlabDifferences::curl(const Field& field) const {
  const int dim = lattice_.dim, components = dim == 2 ? 1 : 3;
  Values result(planes_ * plane_sites_ * components);
  if (planes_ == 0) return result;
  const auto copy_of = [&field](Index plane) {
    const std::span<const double> values = field(plane);
    return Values(values.begin(), values.end());
  };
  Values here = copy_of(0);
  const Values beyond = from_above(here);
  for (Index plane = 0; plane < planes_; ++plane) {
    Values above = plane + 1 < planes_ ? copy_of(plane + 1) : beyond;
    for (int c = 0; c < components; ++c) {
      const int i = dim == 2 ? 0 : (c + 1) % 3, j = (i + 1) % 3;
      const Values plus = difference(i, here, above, j, dim), minus = difference(j, here, above, i, dim);
      for (Index site = 0; site < plane_sites_; ++site)
        result[(plane * plane_sites_ + site) * components + c] = plus[site] - minus[site];
    }
    here = std::move(above);
  }
  return result;
}

}  // namespace grainspec
