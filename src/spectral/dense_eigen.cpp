#include "spectral/dense_eigen.hpp"

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

using petsc::check;

/// SLEPc's methods for the tridiagonal stage. Its default, QR, is several times slower than either.
enum class Tridiagonal { mrrr = 1, divide_and_conquer = 2 };

/// Divide and conquer counts its 5 rows^2 of work space in 32 bits.
Tridiagonal tridiagonal_method(Index rows) {
  return rows <= 20000 ? Tridiagonal::divide_and_conquer : Tridiagonal::mrrr;
}

/// Otherwise every rank repeats the whole solve.
bool uses_scalapack([[maybe_unused]] Index rows, [[maybe_unused]] int group_size) {
#ifdef SLEPC_HAVE_SCALAPACK
  return group_size > 1 && rows >= 2 * Index{group_size};
#else
  return false;
#endif
}

bool has_type(EPS solver, EPSType type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(solver), type, &same));
  return same == PETSC_TRUE;
}

}  // namespace

DenseEigensolver::DenseEigensolver(Index rows, MPI_Comm group) : group_(group), rows_(rows) {
  start_petsc();
  // Equal shares but for the last are the layout that ScaLAPACK takes over without a detour.
  const Index share = (rows + size_of(group) - 1) / size_of(group);
  first_row_ = std::min(rows, share * rank_of(group));
  collectively(group, [&] {
    eigenvector_entries_.resize(std::min(share, rows - first_row_));
    entries_.resize(local_rows() * rows);
  });
  const auto size = static_cast<PetscInt>(rows);
  if (size_of(group) == 1)
    check(VecCreateSeqWithArray(group, 1, size, eigenvector_entries_.data(), eigenvector_.out()));
  else
    check(VecCreateMPIWithArray(group, 1, static_cast<PetscInt>(local_rows()), size,
                                eigenvector_entries_.data(), eigenvector_.out()));

  check(EPSCreate(group, solver_.out()));
  EPS solver = solver_.get();
  check(EPSSetProblemType(solver, EPS_HEP));
  check(EPSSetType(solver, uses_scalapack(rows, size_of(group)) ? EPSSCALAPACK : EPSLAPACK));
  check(EPSSetDimensions(solver, size, size, size));
  check(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));  // LAPACK's order, so nothing is left to sort.
  DS dense = nullptr;
  check(EPSGetDS(solver, &dense));
  check(DSSetMethod(dense, static_cast<PetscInt>(tridiagonal_method(rows))));
  check(EPSSetFromOptions(solver));
}

/// Rows are written a few at a time and then copied into their columns, a cache line at once.
void DenseEigensolver::fill(const RowWriter& write_row) {
  constexpr Index panel_rows = 16;
  std::vector<double> panel(panel_rows * rows_);
  for (Index top = 0; top < local_rows(); top += panel_rows) {
    const Index count = std::min(panel_rows, local_rows() - top);
    for (Index i = 0; i < count; ++i)
      write_row(first_row_ + top + i, std::span(panel).subspan(i * rows_, rows_));
    for (Index column = 0; column < rows_; ++column)
      for (Index i = 0; i < count; ++i) entries_[column * local_rows() + top + i] = panel[i * rows_ + column];
  }
}

std::vector<double> DenseEigensolver::solve(const RowWriter& write_row) {
  collectively(group_, [&] { fill(write_row); });
  const auto size = static_cast<PetscInt>(rows_);
  const auto local = static_cast<PetscInt>(local_rows());
  petsc::Matrix matrix;
  check(MatCreateDense(group_, local, local, size, size, entries_.data(), matrix.out()));
  check(MatAssemblyBegin(matrix.get(), MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix.get(), MAT_FINAL_ASSEMBLY));
  EPS solver = solver_.get();
  if (has_type(solver, EPSSCALAPACK)) {  // SLEPc 3.18 fails to convert the matrix itself.
    petsc::Matrix block_cyclic;
    check(MatConvert(matrix.get(), MATSCALAPACK, MAT_INITIAL_MATRIX, block_cyclic.out()));
    matrix = std::move(block_cyclic);
  }
  check(EPSSetOperators(solver, matrix.get(), nullptr));
  check(EPSSolve(solver));

  PetscInt converged = 0;
  check(EPSGetConverged(solver, &converged));
  if (converged < size)
    throw SharedFailure("SLEPc found only " + std::to_string(converged) + " of the block's " +
                        std::to_string(rows_) + " eigenpairs");
  std::vector<double> values(rows_);
  for (PetscInt i = 0; i < size; ++i) check(EPSGetEigenvalue(solver, i, &values[i], nullptr));
  MPI_Bcast(values.data(), static_cast<int>(rows_), MPI_DOUBLE, 0, group_);
  return values;
}

std::span<const double> DenseEigensolver::eigenvector(Index index) {
  check(EPSGetEigenvector(solver_.get(), static_cast<PetscInt>(index), eigenvector_.get(), nullptr));
  return eigenvector_entries_;
}

double DenseEigensolver::memory(Index rows, int group_size) {
  const double matrix = sizeof(double) * static_cast<double>(rows) * static_cast<double>(rows);
  if (uses_scalapack(rows, group_size)) return 8 * matrix / group_size;
  return matrix * (tridiagonal_method(rows) == Tridiagonal::mrrr ? 9 : 14.5);
}

}  // namespace grainspec
