#pragma once

#include <mpi.h>

#include <functional>
#include <span>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// The gradient, its transpose and the curl on a rank's slab, a plane at a time, so that no vector field need
/// be held whole. A field has `dim` adjacent components at each site.
class SlabDifferences {
 public:
  using Values = std::vector<double>;
  /// The field on a plane, counted from the slab's first. The span lasts until the next call.
  using Field = std::function<std::span<const double>(Index plane)>;

  SlabDifferences(const Lattice& lattice, Scheme scheme, MPI_Comm group);

  [[nodiscard]] Index planes() const { return planes_; }

  /// Collective. Takes the values on this slab's first plane, and returns those on the plane above the slab.
  [[nodiscard]] Values from_above(Values first) const { return passed(std::move(first), -1); }

  /// On one plane, from the potential there and on the next.
  void gradient(std::span<const double> here, std::span<const double> above, Values& field) const;
  /// Collective. grad^T field.
  [[nodiscard]] Values divergence(const Field& field) const;
  /// Collective. C field, with one component in 2D and three in 3D. For forward differences.
  [[nodiscard]] Values curl(const Field& field) const;

 private:
  /// The factor of C_k along j is (f(x + e_j) next + f(x) own) scale.
  struct Factor {
    double own, next, scale;
  };
  enum class Side { ahead, behind };

  [[nodiscard]] Factor factor(int k, int j) const;
  void apply_within_plane(int k, Side side, Values& f) const;
  /// C_k of a component of a plane that has so many.
  [[nodiscard]] Values difference(int k, std::span<const double> here, std::span<const double> above,
                                  int component, int components) const;
  /// To the slab that is `step` further on.
  [[nodiscard]] Values passed(Values plane, int step) const;

  Lattice lattice_;
  Scheme scheme_;
  MPI_Comm group_;
  Index planes_;
  Index plane_sites_;
};

}  // namespace grainspec
