#include "grainspec/spectral/exact.hpp"

#include "grainspec/base/mpi.hpp"
#include "grainspec/lattice/operators.hpp"
#include "spectral/dense/dense_eigen.hpp"
#include "spectral/dense/sparse_projection.hpp"

namespace grainspec {
namespace {

bool is_along_axis(MeasureKind kind) { return kind == MeasureKind::mu || kind == MeasureKind::kappa; }

int rows_a_site(int dim, MeasureKind kind) { return is_along_axis(kind) ? 1 : dim - 1; }

Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// For each site, an orthonormal basis of the range of the measure's X1 or X2.
std::vector<Vector3> frames_of(const Medium& medium, MeasureKind kind) {
  std::vector<Vector3> frames;
  for (Index site = 0; site < medium.local_sites(); ++site) {
    const Vector3& axis = medium.axis(site);
    if (is_along_axis(kind)) {
      frames.push_back(axis);
      continue;
    }
    // In 2D the axis is far from z, so the first vector lies in the plane.
    Vector3 across = cross(std::abs(axis[2]) < 0.5 ? Vector3{0, 0, 1} : Vector3{1, 0, 0}, axis);
    const double length = std::sqrt(dot(across, across));
    for (double& component : across) component /= length;
    frames.push_back(across);
    if (medium.lattice.dim == 3) frames.push_back(cross(axis, across));
  }
  return frames;
}

/// P^T Gamma P or P^T Upsilon P, where P P^T is X1 or X2. Construction is collective; after it any rank can
/// work out any row.
class DenseBlock {
 public:
  DenseBlock(const SparseProjection& projection, const Medium& medium, MeasureKind kind, MPI_Comm group)
      : projection_(projection),
        subspace_(kind == MeasureKind::mu || kind == MeasureKind::alpha ? Subspace::gradients
                                                                        : Subspace::curls),
        rows_a_site_(rows_a_site(medium.lattice.dim, kind)),
        restriction_(transposed(
            whole_copy(frame_matrix(medium.lattice, frames_of(medium, kind), rows_a_site_, group)))),
        frames_(block_rows(medium.lattice, kind)),
        field_(medium.lattice.dim * medium.lattice.sites()) {
    const std::size_t dim = medium.lattice.dim;
    std::vector<double> components(frames_.size());
    for (std::size_t k = 0; k < dim; ++k) {
      for (std::size_t i = 0; i < field_.size(); ++i) field_[i] = i % dim == k ? 1 : 0;
      multiply(restriction_.get(), field_, components);
      for (std::size_t row = 0; row < frames_.size(); ++row) frames_[row][k] = components[row];
    }
  }

  /// The row of P^T [e_x, e_y, e_z], which is sqrt(V) B.
  [[nodiscard]] const Vector3& frame(Index row) const { return frames_[row]; }

  void write_row(Index row, std::span<double> entries) {
    projection_.project_point(subspace_, row / rows_a_site_, frames_[row], field_);
    multiply(restriction_.get(), field_, entries);
  }

 private:
  const SparseProjection& projection_;
  Subspace subspace_;
  int rows_a_site_;
  petsc::Matrix restriction_;  ///< P^T
  std::vector<Vector3> frames_;
  std::vector<double> field_;
};

const Lattice& checked(const Lattice& lattice) {
  validate(lattice);
  require_exact_size(lattice.sites());
  return lattice;
}

}  // namespace

struct ExactMethod::State {
  Lattice lattice;
  MPI_Comm group;
  DenseEigensolver eigensolver;  ///< Kept, with its work space, while the rows stay the same.
  SparseProjection projection;

  State(const Lattice& whole, Discretisation discretisation, MPI_Comm ranks)
      : lattice(checked(whole)),
        group(ranks),
        eigensolver(whole.sites(), ranks),
        projection(whole, discretisation, ranks) {}

  [[nodiscard]] Slab slab() const { return slab_of(lattice, rank_of(group), size_of(group)); }

  /// Atom i belongs to the eigensolver's vector i.
  Measure diagonalise(const Medium& medium, MeasureKind kind) {
    if (any_of(group, medium.lattice != lattice || medium.slab != slab()))
      throw InputError("the medium does not hold this rank's slab of the solver's lattice");
    const Index rows = block_rows(lattice, kind);
    require_exact_size(rows);
    if (eigensolver.rows() != rows) eigensolver = DenseEigensolver(rows, group);

    DenseBlock block(projection, medium, kind, group);
    const std::vector<double> values =
        eigensolver.solve([&](Index row, std::span<double> entries) { block.write_row(row, entries); });

    std::vector<double> amplitudes(3 * rows);  // b = B^T w
    for (Index i = 0; i < rows; ++i) {
      Vector3 sum{};
      Index row = eigensolver.first_row();
      for (const double entry : eigensolver.eigenvector(i)) {
        const Vector3& frame = block.frame(row++);
        sum = {sum[0] + entry * frame[0], sum[1] + entry * frame[1], sum[2] + entry * frame[2]};
      }
      for (int k = 0; k < 3; ++k) amplitudes[3 * i + k] = sum[k] / std::sqrt(lattice.sites());
    }
    sum_over(group, amplitudes);

    Measure measure{kind, lattice.dim, std::vector<Atom>(rows)};
    for (Index i = 0; i < rows; ++i)
      measure.atoms[i] = {std::clamp(values[i], 0.0, 1.0),
                          {amplitudes[3 * i], amplitudes[3 * i + 1], amplitudes[3 * i + 2]}};
    return measure;
  }
};

ExactMethod::ExactMethod(const Lattice& lattice, Discretisation discretisation, MPI_Comm group)
    : state_(std::make_unique<State>(lattice, discretisation, group)) {}

ExactMethod::~ExactMethod() = default;

Measure ExactMethod::measure(const Medium& medium, MeasureKind kind) {
  return state_->diagonalise(medium, kind);
}

ExactResponse ExactMethod::respond(const Medium& medium, Complex contrast, int direction) {
  const Lattice& lattice = state_->lattice;
  if (direction < 0 || direction >= lattice.dim)
    throw InputError("the field's direction is not one of the lattice's");
  Measure mu = state_->diagonalise(medium, MeasureKind::mu);

  // u = sum_i w_i (w_i . n_k) / (1 - z lambda_i), and w_i . n_k = sqrt(V) b_ik.
  DenseEigensolver& eigensolver = state_->eigensolver;
  std::vector<Complex> response(lattice.sites());
  for (Index i = 0; i < lattice.sites(); ++i) {
    const Atom& atom = mu.atoms[i];
    const Complex factor =
        std::sqrt(lattice.sites()) * atom.amplitude[direction] / (1.0 - contrast * atom.lambda);
    Index site = eigensolver.first_row();
    for (const double entry : eigensolver.eigenvector(i)) response[site++] += factor * entry;
  }
  // The eigensolver's rows are not the slabs.
  sum_over(state_->group, {reinterpret_cast<double*>(response.data()), 2 * response.size()});
  const auto first = response.begin() + medium.slab.begin * lattice.plane_sites();
  return {std::move(mu), {first, first + medium.local_sites()}};
}

std::vector<double> dense_block(const Medium& medium, Discretisation discretisation, MeasureKind kind) {
  const Index rows = block_rows(checked(medium.lattice), kind);
  const SparseProjection projection(medium.lattice, discretisation, MPI_COMM_SELF);
  DenseBlock block(projection, medium, kind, MPI_COMM_SELF);
  std::vector<double> entries(rows * rows);
  for (Index row = 0; row < rows; ++row) block.write_row(row, std::span(entries).subspan(row * rows, rows));
  return entries;
}

Index block_rows(const Lattice& lattice, MeasureKind kind) {
  return rows_a_site(lattice.dim, kind) * lattice.sites();
}

void require_exact_size(Index rows) {
  if (rows > DenseEigensolver::most_rows)
    throw InputError("the exact method takes blocks of at most " +
                     std::to_string(DenseEigensolver::most_rows) + " rows, and this one has " +
                     std::to_string(rows) + "; try `method` lanczos");
}

double exact_memory(const Lattice& lattice, Index rows, int group_size) {
  return SparseProjection::memory(lattice) + DenseEigensolver::memory(rows, group_size);
}

}  // namespace grainspec
