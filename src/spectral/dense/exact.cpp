#include "grainspec/spectral/exact.hpp"

#include <algorithm>
#include <string>

#include "grainspec/base/error.hpp"
#include "spectral/dense/dense_method.hpp"
#include "spectral/dense/projected_problem.hpp"

namespace grainspec {
namespace {

/// X1 = n n^T
std::vector<RealTensor> projections_of(const Medium& medium) {
  std::vector<RealTensor> x1(medium.axes.size());
  std::transform(medium.axes.begin(), medium.axes.end(), x1.begin(), outer);
  return x1;
}

const Lattice& checked(const Lattice& lattice) {
  validate(lattice);
  require_exact_size(lattice.sites());
  return lattice;
}

}  // namespace

struct ExactMethod::State : DenseMethod {
  using DenseMethod::DenseMethod;
};

ExactMethod::ExactMethod(const Lattice& lattice, Discretisation discretisation, MPI_Comm group)
    : state_(std::make_unique<State>(checked(lattice), discretisation, group)) {}

ExactMethod::~ExactMethod() = default;

Measure ExactMethod::measure(const Medium& medium, MeasureKind kind) {
  return state_->measure(medium, projections_of(medium), kind);
}

ExactResponse ExactMethod::respond(const Medium& medium, Complex contrast, int direction) {
  DenseResponse answer = state_->respond(medium, projections_of(medium), contrast, direction);
  const int dim = medium.lattice.dim;
  std::vector<Complex> along_axis(medium.local_sites());
  for (Index site = 0; site < medium.local_sites(); ++site)
    for (int k = 0; k < dim; ++k) along_axis[site] += medium.axis(site)[k] * answer.response[dim * site + k];
  return {std::move(answer.mu), std::move(along_axis)};
}

std::vector<double> dense_block(const Medium& medium, Discretisation discretisation, MeasureKind kind) {
  const Lattice& lattice = checked(medium.lattice);
  const Index rows = block_rows(lattice, kind);
  std::vector<Vector3> frames = frames_of(medium, projections_of(medium), kind);
  if (is_of_x1(kind))  // X1 has lost the sign of n.
    for (Index site = 0; site < medium.local_sites(); ++site) frames[lattice.dim * site] = medium.axis(site);
  const SparseProjection projection(lattice, discretisation, MPI_COMM_SELF);
  const DenseProblem block = projected_problem(projection, kind, lattice, frames, MPI_COMM_SELF).block;
  std::vector<double> entries(rows * rows);
  for (Index row = 0; row < rows; ++row) block.write_row(row, std::span(entries).subspan(row * rows, rows));
  return entries;
}

Index block_rows(const Lattice& lattice, MeasureKind kind) {
  return (is_of_x1(kind) ? 1 : lattice.dim - 1) * lattice.sites();
}

void require_exact_size(Index rows) {
  if (rows > DenseSolver::most_rows)
    throw InputError("the exact method takes blocks of at most " + std::to_string(DenseSolver::most_rows) +
                     " rows, and this one has " + std::to_string(rows) + "; try `method` lanczos");
}

double exact_memory(const Lattice& lattice, Index rows, int group_size) {
  return SparseProjection::memory(lattice) + DenseSolver::memory(rows, group_size, true);
}

}  // namespace grainspec
