#include "grainspec/lattice/operators.hpp"

#include <limits>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

using petsc::check;

/// A matrix from `columns` numbers a site to `rows` numbers a site, while its entries are added up.
class Assembly {
 public:
  Assembly(const Lattice& lattice, int rows, int columns, int row_length, MPI_Comm group)
      : lattice_(lattice), rows_(rows), columns_(columns) {
    validate(lattice);
    if (lattice.sites() > std::numeric_limits<PetscInt>::max() / (rows * row_length))
      throw InputError("PETSc's indices are too short for the matrices of " + size_text(lattice) + " sites");
    start_petsc();
    const Slab slab = slab_of(lattice, rank_of(group), size_of(group));
    begin_ = slab.begin * lattice.plane_sites();
    end_ = slab.end * lattice.plane_sites();
    const auto local = static_cast<PetscInt>(end_ - begin_);
    check(MatCreateAIJ(group, rows * local, columns * local, PETSC_DETERMINE, PETSC_DETERMINE, row_length,
                       nullptr, row_length, nullptr, matrix_.out()));
  }

  /// This rank's sites.
  [[nodiscard]] Index begin() const { return begin_; }
  [[nodiscard]] Index end() const { return end_; }

  void add(Index site, int row, Index other_site, int column, double value) {
    check(MatSetValue(matrix_.get(), static_cast<PetscInt>(rows_ * site + row),
                      static_cast<PetscInt>(columns_ * other_site + column), value, ADD_VALUES));
  }

  /// Adds `sign` times C_k, acting on the component `column`, to the component `row` of `site`.
  void add_difference(Scheme scheme, int k, Index site, int row, int column, double sign) {
    if (k >= lattice_.dim || lattice_.size[k] == 1) return;
    std::array<Index, 4> starts{site};
    int count = 1;
    for (int j = 0; j < lattice_.dim && scheme == Scheme::rotated; ++j) {
      if (j == k) continue;
      for (int i = 0; i < count; ++i) starts[count + i] = next(starts[i], j);
      count *= 2;
    }
    const double weight = sign / (count * lattice_.spacing[k]);
    for (int i = 0; i < count; ++i) {
      add(site, row, next(starts[i], k), column, weight);
      add(site, row, starts[i], column, -weight);
    }
  }

  [[nodiscard]] petsc::Matrix finish() {
    check(MatAssemblyBegin(matrix_.get(), MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix_.get(), MAT_FINAL_ASSEMBLY));
    return std::move(matrix_);
  }

 private:
  /// x + e_k
  [[nodiscard]] Index next(Index site, int k) const {
    auto x = lattice_.coordinates(site);
    x[k] = (x[k] + 1) % lattice_.size[k];
    return x[0] + lattice_.size[0] * (x[1] + lattice_.size[1] * x[2]);
  }

  Lattice lattice_;
  int rows_;
  int columns_;
  Index begin_ = 0;
  Index end_ = 0;
  petsc::Matrix matrix_;
};

/// Besides constants, the rotated gradient annihilates (-1)^(x_i + x_j) f(x_k) for any f, wherever the sizes
/// along i and j are even. The line along k fixes f, and one more site off the lines fixes the constant.
bool fixes_rotated_gauge(const std::array<Index, 3>& size, const std::array<Index, 3>& x) {
  const auto is_even = [&](int k) { return size[k] % 2 == 0; };
  std::array<Index, 3> off_the_lines{};
  for (int k = 0; k < 3; ++k) {
    const int i = (k + 1) % 3;
    const int j = (k + 2) % 3;
    if (!is_even(i) || !is_even(j)) continue;
    if (x[i] == 0 && x[j] == 0) return true;
    off_the_lines = {};
    off_the_lines[i] = 1;
    if (is_even(k)) off_the_lines[j] = 1;
  }
  return x == off_the_lines;
}

}  // namespace

petsc::Matrix gradient_matrix(const Lattice& lattice, Scheme scheme, MPI_Comm group) {
  constexpr int voxel_corners = 8;
  Assembly gradient(lattice, lattice.dim, 1, scheme == Scheme::rotated ? voxel_corners : 2, group);
  for (Index site = gradient.begin(); site < gradient.end(); ++site)
    for (int k = 0; k < lattice.dim; ++k) gradient.add_difference(scheme, k, site, k, 0, 1);
  return gradient.finish();
}

petsc::Matrix curl_matrix(const Lattice& lattice, MPI_Comm group) {
  const int components = lattice.dim == 3 ? 3 : 1;
  Assembly curl(lattice, components, lattice.dim, 4, group);
  for (Index site = curl.begin(); site < curl.end(); ++site)
    for (int row = 0; row < components; ++row) {
      // Component k is C_i E_j - C_j E_i, for (i, j, k) in cyclic order. In 2D, k is z.
      const int k = lattice.dim == 3 ? row : 2;
      const int i = (k + 1) % 3;
      const int j = (k + 2) % 3;
      curl.add_difference(Scheme::forward, i, site, row, j, 1);
      curl.add_difference(Scheme::forward, j, site, row, i, -1);
    }
  return curl.finish();
}

petsc::Matrix frame_matrix(const Lattice& lattice, std::span<const Vector3> frames, int count,
                           MPI_Comm group) {
  if (count < 1 || count > lattice.dim) throw InputError("a site has from one to dim frame vectors");
  Assembly matrix(lattice, lattice.dim, count, count, group);
  if (any_of(group, std::ssize(frames) != count * (matrix.end() - matrix.begin())))
    throw InputError("the frame vectors do not cover this rank's slab");
  for (Index site = matrix.begin(); site < matrix.end(); ++site)
    for (int i = 0; i < count; ++i)
      for (int k = 0; k < lattice.dim; ++k)
        matrix.add(site, k, site, i, frames[count * (site - matrix.begin()) + i][k]);
  return matrix.finish();
}

bool is_pinned(const Lattice& lattice, Discretisation discretisation, Index site) {
  if (site == 0) return true;
  const auto x = lattice.coordinates(site);
  if (discretisation.boundary == Boundary::periodic)
    return discretisation.scheme == Scheme::rotated && fixes_rotated_gauge(lattice.size, x);
  for (int k = 0; k < lattice.dim; ++k)
    if (x[k] == 0 && lattice.size[k] > 1) return true;
  return false;
}

}  // namespace grainspec
