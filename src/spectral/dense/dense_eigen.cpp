#include "spectral/dense/dense_eigen.hpp"

#include <numeric>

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

/// Without ScaLAPACK, every rank of a group repeats the whole solve.
#ifdef SLEPC_HAVE_SCALAPACK
constexpr bool have_scalapack = true;
#else
constexpr bool have_scalapack = false;
#endif

bool uses_scalapack(int group_size) { return have_scalapack && group_size > 1; }

bool has_type(EPS solver, EPSType type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(solver), type, &same));
  return same == PETSC_TRUE;
}

}  // namespace

DenseEigensolver::DenseEigensolver(Index rows, MPI_Comm group)
    : group_(group),
      rows_(rows),
      share_((rows + size_of(group) - 1) / size_of(group)),
      padded_rows_(share_ * size_of(group)),
      first_row_(share_ * rank_of(group)),
      eigenvector_entries_(share_) {
  start_petsc();
  const auto size = static_cast<PetscInt>(padded_rows_);
  if (size_of(group) == 1)
    check(VecCreateSeqWithArray(group, 1, size, eigenvector_entries_.data(), eigenvector_.out()));
  else
    check(VecCreateMPIWithArray(group, 1, static_cast<PetscInt>(share_), size, eigenvector_entries_.data(),
                                eigenvector_.out()));

  check(EPSCreate(group, solver_.out()));
  EPS solver = solver_.get();
  check(EPSSetProblemType(solver, EPS_HEP));
  check(EPSSetType(solver, uses_scalapack(size_of(group)) ? EPSSCALAPACK : EPSLAPACK));
  check(EPSSetDimensions(solver, size, size, size));
  check(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));  // LAPACK's order, so nothing is left to sort.
  DS dense = nullptr;
  check(EPSGetDS(solver, &dense));
  check(DSSetMethod(dense, static_cast<PetscInt>(tridiagonal_method(rows))));
  try {
    check(EPSSetFromOptions(solver));
  } catch (const Failure& error) {
    throw InputError(std::string("a SLEPc option has a bad value (") + error.what() + ")");
  }
}

/// Rows are written a few at a time and then copied into their columns, a cache line at once.
void DenseEigensolver::fill(const RowWriter& write_row) {
  constexpr Index panel_rows = 16;
  constexpr double beyond_spectrum = 2;
  entries_.resize(share_ * padded_rows_);
  for (Index i = local_rows(); i < share_; ++i) entries_[(first_row_ + i) * share_ + i] = beyond_spectrum;
  std::vector<double> panel(panel_rows * rows_);
  for (Index top = 0; top < local_rows(); top += panel_rows) {
    const Index count = std::min(panel_rows, local_rows() - top);
    for (Index i = 0; i < count; ++i)
      write_row(first_row_ + top + i, std::span(panel).subspan(i * rows_, rows_));
    for (Index column = 0; column < rows_; ++column)
      for (Index i = 0; i < count; ++i) entries_[column * share_ + top + i] = panel[i * rows_ + column];
  }
}

petsc::Matrix DenseEigensolver::matrix() {
  const auto size = static_cast<PetscInt>(padded_rows_);
  const auto share = static_cast<PetscInt>(share_);
  petsc::Matrix by_rows;
  check(MatCreateDense(group_, share, share, size, size, entries_.data(), by_rows.out()));
  check(MatAssemblyBegin(by_rows.get(), MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(by_rows.get(), MAT_FINAL_ASSEMBLY));
  if (!has_type(solver_.get(), EPSSCALAPACK)) return by_rows;
  petsc::Matrix block_cyclic;  // SLEPc 3.18 fails to convert the matrix itself.
  check(MatConvert(by_rows.get(), MATSCALAPACK, MAT_INITIAL_MATRIX, block_cyclic.out()));
  return block_cyclic;
}

std::vector<double> DenseEigensolver::solve(const RowWriter& write_row) {
  collectively(group_, [&] { fill(write_row); });
  EPS solver = solver_.get();
  check(EPSSetOperators(solver, matrix().get(), nullptr));
  check(EPSSolve(solver));

  PetscInt converged = 0;
  check(EPSGetConverged(solver, &converged));
  if (converged < padded_rows_)
    throw SharedFailure("SLEPc found only " + std::to_string(converged) + " of " +
                        std::to_string(padded_rows_) + " eigenpairs");
  std::vector<double> values(padded_rows_);
  for (PetscInt i = 0; i < padded_rows_; ++i) check(EPSGetEigenvalue(solver, i, &values[i], nullptr));
  MPI_Bcast(values.data(), static_cast<int>(padded_rows_), MPI_DOUBLE, 0, group_);

  // An option may have asked SLEPc for another order.
  order_.resize(padded_rows_);
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](PetscInt a, PetscInt b) { return values[a] < values[b]; });
  std::vector<double> ascending(rows_);
  for (Index i = 0; i < rows_; ++i) ascending[i] = values[order_[i]];
  return ascending;
}

std::span<const double> DenseEigensolver::eigenvector(Index index) {
  check(EPSGetEigenvector(solver_.get(), order_[index], eigenvector_.get(), nullptr));
  return std::span(eigenvector_entries_).first(local_rows());
}

/// Counts address space, which a ulimit restricts: the copies of the matrix that SLEPc holds at once, its
/// work space in the same unit, and OpenBLAS's buffer.
double DenseEigensolver::memory(Index rows, int group_size) {
  constexpr double blas_buffer = 128 << 20;
  const double copies = uses_scalapack(group_size)                      ? 8.0 / group_size
                        : tridiagonal_method(rows) == Tridiagonal::mrrr ? 9
                                                                        : 14.5;
  return copies * sizeof(double) * static_cast<double>(rows) * static_cast<double>(rows) + blas_buffer;
}

}  // namespace grainspec
