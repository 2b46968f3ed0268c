#include "spectral/dense/dense_solver.hpp"

#include <algorithm>

#include "grainspec/base/allocator.hpp"
#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

using lapack::View;

/// Q (1 - z Q^T A Q)^-1 x
std::vector<Complex> respond(BandReduction& reduction, const BandMatrix& band, Complex contrast,
                             const View& x, MPI_Comm group) {
  std::vector<Complex> response(x.data, x.data + x.rows);
  collectively(group, [&] { band.solve_shifted(contrast, response); });
  AlignedArray storage(Index{2} * x.rows);
  const View parts{storage.data(), x.rows, 2};
  for (int i = 0; i < x.rows; ++i) {
    parts(i, 0) = response[i].real();
    parts(i, 1) = response[i].imag();
  }
  reduction.transform_back(parts);
  for (int i = 0; i < x.rows; ++i) response[i] = {parts(i, 0), parts(i, 1)};
  return response;
}

}  // namespace

DenseAnswer DenseSolver::solve(const DenseProblem& problem, std::optional<Forcing> forcing) {
  const auto rows = static_cast<int>(problem.start.size());
  if (rows == 0) return {};
  return_freed_memory();
  if (eigensolver_.rows() != rows) eigensolver_ = TridiagonalEigensolver(rows);
  AlignedArray storage(Index{4} * rows);  // B, and then the eigenvalues.
  const View start{storage.data(), rows, 3};
  double* values = &start(0, 3);
  for (int i = 0; i < rows; ++i)
    for (int k = 0; k < 3; ++k) start(i, k) = problem.start[i][k];

  DenseAnswer answer;
  BandMatrix band = [&] {  // The block is gone before the eigenvectors need its room.
    BandReduction reduction(rows, problem.write_row, start, group_);
    BandMatrix reduced = reduction.band();
    if (forcing)
      answer.response =
          respond(reduction, reduced, forcing->contrast, start.part(0, forcing->direction, rows, 1), group_);
    return reduced;
  }();
  collectively(group_, [&] {
    if (rank_of(group_) == 0)
      std::copy_n(eigensolver_.solve(band.reduce(start), start).begin(), rows, values);
  });
  MPI_Bcast(storage.data(), 4 * rows, MPI_DOUBLE, 0, group_);

  for (int i = 0; i < rows; ++i)
    answer.atoms.push_back({std::clamp(values[i], 0.0, 1.0), {start(i, 0), start(i, 1), start(i, 2)}});
  std::stable_sort(answer.atoms.begin(), answer.atoms.end(),
                   [](const Atom& a, const Atom& b) { return a.lambda < b.lambda; });
  return answer;
}

double DenseSolver::memory(Index rows, int group_size, bool first_rank) {
  constexpr double blas_buffer = 128 << 20;  // A ulimit counts it.
  const double reduction = BandReduction::memory(rows, group_size);
  return blas_buffer + (first_rank ? std::max(reduction, TridiagonalEigensolver::memory(rows)) : reduction);
}

}  // namespace grainspec
