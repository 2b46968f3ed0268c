#include "grainspec/spectral/projected_block.hpp"

#include <limits>

#include "spectral/recurrence/block_factor.hpp"

namespace grainspec {
namespace {

PetscErrorCode multiply(Mat shell, Vec vector, Vec product) {
  ProjectedBlock* block = nullptr;
  const double* in = nullptr;
  double* out = nullptr;
  PetscInt size = 0;
  PetscCall(MatShellGetContext(shell, &block));
  PetscCall(VecGetLocalSize(vector, &size));
  PetscCall(VecGetArrayRead(vector, &in));
  PetscCall(VecGetArrayWrite(product, &out));
  block->apply(std::span(in, size), std::span(out, size));
  PetscCall(VecRestoreArrayWrite(product, &out));
  return VecRestoreArrayRead(vector, &in);
}

/// The type that PETSc casts operations to differs between its releases.
template <class Operation>
void set_multiply(PetscErrorCode (*set)(Mat, MatOperation, Operation), Mat shell, MatOperation which) {
  petsc::check(set(shell, which, reinterpret_cast<Operation>(reinterpret_cast<void (*)()>(multiply))));
}

}  // namespace

ProjectedBlock::ProjectedBlock(const Medium& medium, Discretisation discretisation, MPI_Comm group,
                               FftPlan plan)
    : medium_(medium), group_(group) {
  validate(medium.lattice);
  factor_ = std::make_unique<BlockFactor<double>>(medium.lattice, discretisation, 1, group, plan);
  factor_->set_medium(medium);
}

ProjectedBlock::~ProjectedBlock() = default;

void ProjectedBlock::apply(std::span<const double> vector, std::span<double> product) {
  if (std::ssize(vector) != medium_.local_sites() || product.size() != vector.size())
    throw Failure("the vector does not have one value for each site of the slab");
  factor_->visit_sites(
      [&](Index first, int, std::span<double> row) { std::copy_n(&vector[first], row.size(), row.begin()); });
  factor_->to_modes({});
  factor_->to_sites({});
  factor_->visit_sites(
      [&](Index first, int, std::span<double> row) { std::copy(row.begin(), row.end(), &product[first]); });
}

petsc::Matrix ProjectedBlock::shell_matrix() {
  if (medium_.lattice.sites() > std::numeric_limits<PetscInt>::max())
    throw InputError("the lattice has more sites than this PETSc's integers can count");
  start_petsc();
  const auto local = static_cast<PetscInt>(medium_.local_sites());
  const auto global = static_cast<PetscInt>(medium_.lattice.sites());
  petsc::Matrix shell;
  petsc::check(MatCreateShell(group_, local, local, global, global, this, shell.out()));
  for (const MatOperation which : {MATOP_MULT, MATOP_MULT_TRANSPOSE})
    set_multiply(MatShellSetOperation, shell.get(), which);
  petsc::check(MatSetOption(shell.get(), MAT_SYMMETRIC, PETSC_TRUE));
  return shell;
}

}  // namespace grainspec
