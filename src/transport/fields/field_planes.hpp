#pragma once

#include "grainspec/lattice/poisson.hpp"
#include "grainspec/transport/fields.hpp"
#include "lattice/slab_differences.hpp"
#include "transport/phases/phase_table.hpp"

namespace grainspec {

/// All the fields of a slab, formed from phi a plane at a time. Construction is collective.
class FieldPlanes {
 public:
  /// The real parts, then the imaginary ones.
  using Parts = std::array<std::vector<double>, 2>;
  struct Plane {
    Parts electric, current;
  };

  /// A site's conductivity is `conductivity` of its entry in `index`.
  FieldPlanes(const Lattice& lattice, Discretisation discretisation, MPI_Comm group, int direction,
              std::vector<Complex> potential, std::span<const std::uint32_t> index, EntryTensor conductivity);

  [[nodiscard]] Index planes() const { return differences_.planes(); }
  /// Counted from the slab's first. It lasts until the next call.
  [[nodiscard]] const Plane& at(Index plane);

  /// Collective. The root mean square of Gamma J / unit.
  [[nodiscard]] double imbalance(double unit, PoissonSolver& poisson);
  /// Collective. Hands out phi, E, J and, where there is a curl, psi.
  void deliver(const FieldSink& sink, PoissonSolver& poisson);

  /// Bytes at the peak on the fullest rank of a group, with the Poisson solve's.
  [[nodiscard]] static double memory(const Lattice& lattice, Discretisation discretisation, int group_size);

 private:
  [[nodiscard]] Slab slab() const;
  [[nodiscard]] std::vector<double> potential_at(Index plane, int part) const;
  [[nodiscard]] SlabDifferences::Field current(int part);

  Lattice lattice_;
  Discretisation discretisation_;
  MPI_Comm group_;
  int direction_;
  std::vector<Complex> potential_;
  std::span<const std::uint32_t> index_;
  EntryTensor conductivity_;
  SlabDifferences differences_;
  Parts beyond_;  ///< phi on the plane above the slab.
  Plane plane_;
};

}  // namespace grainspec
