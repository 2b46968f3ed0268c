#include "spectral/dense/tridiagonal_eigen.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "base/aligned_array.hpp"
#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

using lapack::multiply;
using lapack::View;
using petsc::check;

/// SLEPc's methods for a tridiagonal matrix. Its default, QR, is several times slower than either.
enum Method : PetscInt { mrrr = 1, divide_and_conquer = 2 };

/// EPS holds four copies of the eigenvectors. Larger matrices go straight to DS, the layer beneath it.
constexpr Index most_eps_rows = 1000;

/// Replaces `carried` by W^T carried, and returns false if W is far from orthogonal.
///
/// MRRR's vectors have residuals of a few roundings, but overlap by up to 1e-11. One Newton-Schulz step puts
/// the nearest orthogonal matrix in W's place: c + W^T (b - W c) / 2, for c = W^T b.
bool project(const View& vectors, const View& carried) {
  constexpr double largest_defect = 1e-8;  // Its square is what the step leaves.
  AlignedArray storage(Index{carried.rows} * carried.columns);
  const View projected{storage.data(), carried.rows, carried.columns};
  multiply(1, vectors.t(), carried, 0, projected);
  multiply(-1, vectors, projected, 1, carried);
  double defect = 0, norm = 0;
  for (int j = 0; j < carried.columns; ++j)
    for (int i = 0; i < carried.rows; ++i) {
      defect += carried(i, j) * carried(i, j);
      norm += projected(i, j) * projected(i, j);
    }
  multiply(0.5, vectors.t(), carried, 1, projected);
  lapack::copy(projected, carried);
  return std::sqrt(defect) <= largest_defect * std::sqrt(norm);
}

[[noreturn]] void refuse_vectors() {
  throw Failure("SLEPc's eigenvectors are not orthogonal; try its option -ds_method 2, or -ds_method 0");
}

petsc::Matrix sparse(const Tridiagonal& matrix) {
  const auto rows = static_cast<PetscInt>(matrix.diagonal.size());
  petsc::Matrix result;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, rows, std::min<PetscInt>(rows, 3), nullptr, result.out()));
  for (PetscInt i = 0; i < rows; ++i) {
    check(MatSetValue(result.get(), i, i, matrix.diagonal[i], INSERT_VALUES));
    if (i + 1 == rows) break;
    check(MatSetValue(result.get(), i, i + 1, matrix.off_diagonal[i], INSERT_VALUES));
    check(MatSetValue(result.get(), i + 1, i, matrix.off_diagonal[i], INSERT_VALUES));
  }
  check(MatAssemblyBegin(result.get(), MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(result.get(), MAT_FINAL_ASSEMBLY));
  return result;
}

template <class Handle>
bool is_of_type(Handle object, const char* type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(object), type, &same));
  return same == PETSC_TRUE;
}

DS dense_layer(EPS solver) {
  DS dense = nullptr;
  check(EPSGetDS(solver, &dense));
  return dense;
}

}  // namespace

TridiagonalEigensolver::TridiagonalEigensolver(int rows) : rows_(rows) {
  start_petsc();
  check(EPSCreate(PETSC_COMM_SELF, solver_.out()));
  EPS solver = solver_.get();
  check(EPSSetProblemType(solver, EPS_HEP));
  check(EPSSetType(solver, EPSLAPACK));
  check(EPSSetDimensions(solver, rows, rows, rows));
  check(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));  // LAPACK's order, so nothing is left to sort.
  check(DSSetMethod(dense_layer(solver), rows <= most_eps_rows ? divide_and_conquer : mrrr));
  try {
    check(EPSSetFromOptions(solver));
  } catch (const Failure& error) {
    throw InputError(std::string("a SLEPc option has a bad value (") + error.what() + ")");
  }
  constexpr int scalapack_rows = 1 << 14;  // Up to its release 2.2.1, rows^2 / ranks must be below 2^28.
  if (rows >= scalapack_rows && is_of_type(solver, EPSSCALAPACK))
    throw InputError("a block of " + std::to_string(rows) +
                     " rows would overflow ScaLAPACK, which solves on " +
                     "one rank here; without -eps_type scalapack, one rank will do");
}

std::vector<double> TridiagonalEigensolver::solve(const Tridiagonal& matrix, const View& carried) {
  return rows_ > most_eps_rows && is_of_type(solver_.get(), EPSLAPACK) ? solve_by_ds(matrix, carried)
                                                                       : solve_by_eps(matrix, carried);
}

std::vector<double> TridiagonalEigensolver::solve_by_eps(const Tridiagonal& matrix, const View& carried) {
  EPS solver = solver_.get();
  petsc::Matrix operand = sparse(matrix);
  if (is_of_type(solver, EPSSCALAPACK)) {  // SLEPc 3.18 fails to convert the matrix itself.
    const petsc::Matrix by_rows = std::move(operand);
    operand = {};
    check(MatConvert(by_rows.get(), MATSCALAPACK, MAT_INITIAL_MATRIX, operand.out()));
  }
  check(EPSSetOperators(solver, operand.get(), nullptr));
  check(EPSSetUp(solver));
  if (is_of_type(solver, EPSLAPACK) && is_of_type(dense_layer(solver), DSHEP))
    check(DSSetState(dense_layer(solver), DS_STATE_INTERMEDIATE));  // That is, tridiagonal already.
  check(EPSSolve(solver));

  PetscInt converged = 0;
  check(EPSGetConverged(solver, &converged));
  if (converged < rows_)
    throw Failure("SLEPc found only " + std::to_string(converged) + " of " + std::to_string(rows_) +
                  " eigenpairs");
  std::vector<double> values(rows_);
  AlignedArray storage(Index{rows_} * rows_);
  const View vectors{storage.data(), rows_, rows_};
  petsc::Vector column;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, rows_, nullptr, column.out()));
  for (int i = 0; i < rows_; ++i) {
    check(VecPlaceArray(column.get(), &vectors(0, i)));
    check(EPSGetEigenpair(solver, i, &values[i], nullptr, column.get(), nullptr));
    check(VecResetArray(column.get()));
  }
  if (!project(vectors, carried)) refuse_vectors();
  return values;
}

std::vector<double> TridiagonalEigensolver::solve_by_ds(const Tridiagonal& matrix,
                                                        const View& carried) const {
  PetscInt method = mrrr;
  check(DSGetMethod(dense_layer(solver_.get()), &method));
  petsc::Owned<DS, DSDestroy> owner;
  check(DSCreate(PETSC_COMM_SELF, owner.out()));
  DS dense = owner.get();
  check(DSSetType(dense, DSHEP));
  check(DSSetCompact(dense, PETSC_TRUE));
  check(DSSetMethod(dense, method));
  check(DSAllocate(dense, rows_));
  check(DSSetDimensions(dense, rows_, 0, 0));
  double* entries = nullptr;
  check(DSGetArrayReal(dense, DS_MAT_T, &entries));
  std::copy_n(matrix.diagonal.begin(), rows_, entries);
  std::copy_n(matrix.off_diagonal.begin(), rows_, entries + rows_);
  check(DSRestoreArrayReal(dense, DS_MAT_T, &entries));
  check(DSSetState(dense, DS_STATE_INTERMEDIATE));

  std::vector<double> values(rows_);
  check(DSSolve(dense, values.data(), nullptr));
  check(DSGetArray(dense, DS_MAT_Q, &entries));
  const bool orthogonal = project({entries, rows_, rows_}, carried);
  check(DSRestoreArray(dense, DS_MAT_Q, &entries));
  if (!orthogonal) refuse_vectors();
  return values;
}

double TridiagonalEigensolver::memory(Index rows) {
  const double copies = rows <= most_eps_rows ? 13.5 : 2;  // DS of SLEPc 3.18 has one that it does not use.
  return copies * sizeof(double) * static_cast<double>(rows) * static_cast<double>(rows);
}

}  // namespace grainspec
