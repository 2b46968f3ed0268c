#include "spectral/dense/sparse_projection.hpp"

#include <limits>

#include "grainspec/base/mpi.hpp"
#include "grainspec/lattice/operators.hpp"

namespace grainspec {
namespace {

using petsc::check;

petsc::Vector view_of(std::span<const double> values) {
  petsc::Vector view;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()), values.data(),
                              view.out()));
  return view;
}

/// The projections depend only on the ratios of the spacings. With the finest at 1, no square overflows.
Lattice with_unit_spacing(Lattice lattice) {
  double finest = std::numeric_limits<double>::max();
  for (int k = 0; k < lattice.dim; ++k)
    if (lattice.size[k] > 1) finest = std::min(finest, lattice.spacing[k]);
  for (int k = 0; k < 3; ++k) lattice.spacing[k] = lattice.size[k] > 1 ? lattice.spacing[k] / finest : 1;
  return lattice;
}

[[noreturn]] void refuse_spacing(const Lattice& lattice) {
  throw InputError("the spacings of these " + size_text(lattice) +
                   " sites differ too much for the exact method's factorisation; try `method` lanczos");
}

}  // namespace

petsc::Matrix whole_copy(const petsc::Matrix& matrix) {
  petsc::Matrix copy;
  check(MatCreateRedundantMatrix(matrix.get(), 0, PETSC_COMM_SELF, MAT_INITIAL_MATRIX, copy.out()));
  return copy;
}

petsc::Matrix transposed(const petsc::Matrix& matrix) {
  petsc::Matrix result;
  check(MatTranspose(matrix.get(), MAT_INITIAL_MATRIX, result.out()));
  return result;
}

void multiply(Mat matrix, std::span<const double> x, std::span<double> y) {
  check(MatMult(matrix, view_of(x).get(), view_of(y).get()));
}

SparseProjection::SparseProjection(const Lattice& lattice, Discretisation discretisation, MPI_Comm group)
    : lattice_(with_unit_spacing(lattice)), discretisation_(discretisation) {
  gradients_.backward = whole_copy(gradient_matrix(lattice_, discretisation.scheme, group));
  if (discretisation.has_curl()) curls_.forward = whole_copy(curl_matrix(lattice_, group));
  collectively(group, [&] {
    gradients_.forward = transposed(gradients_.backward);
    factorise();
    prepare(gradients_);
    if (!discretisation.has_curl()) return;
    curls_.backward = transposed(curls_.forward);
    curls_.components = lattice.dim == 3 ? 3 : 1;
    prepare(curls_);
  });
}

void SparseProjection::factorise() {
  constexpr double expected_fill = 5;
  petsc::Matrix laplacian;
  check(MatMatMult(gradients_.forward.get(), gradients_.backward.get(), MAT_INITIAL_MATRIX, expected_fill,
                   laplacian.out()));
  for (Index site = 0; site < lattice_.sites(); ++site)
    if (!is_pinned(lattice_, discretisation_, site)) free_sites_.push_back(static_cast<PetscInt>(site));
  if (free_sites_.empty()) return;

  petsc::IndexSet free_set;
  petsc::Matrix definite;
  check(ISCreateGeneral(PETSC_COMM_SELF, static_cast<PetscInt>(free_sites_.size()), free_sites_.data(),
                        PETSC_COPY_VALUES, free_set.out()));
  check(MatCreateSubMatrix(laplacian.get(), free_set.get(), free_set.get(), MAT_INITIAL_MATRIX,
                           definite.out()));
  check(MatSetOption(definite.get(), MAT_SPD, PETSC_TRUE));

  petsc::IndexSet row_order;
  petsc::IndexSet column_order;
  MatFactorInfo settings;
  check(MatFactorInfoInitialize(&settings));
  settings.fill = expected_fill;
  check(MatGetOrdering(definite.get(), MATORDERINGND, row_order.out(), column_order.out()));
  check(MatGetFactor(definite.get(), MATSOLVERPETSC, MAT_FACTOR_CHOLESKY, factor_.out()));
  check(MatCholeskyFactorSymbolic(factor_.get(), definite.get(), row_order.get(), &settings));
  check(MatCholeskyFactorNumeric(factor_.get(), definite.get(), &settings));
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorGetError(factor_.get(), &error));
  if (error != MAT_FACTOR_NOERROR) refuse_spacing(lattice_);
}

void SparseProjection::prepare(Range& range) const {
  count_passes(range);
  if (discretisation_.boundary != Boundary::periodic) return;
  const int dim = lattice_.dim;
  std::vector<double> column(dim * lattice_.sites());
  range.kernel.resize(lattice_.sites());
  for (int k = 0; k < dim; ++k) {
    Vector3 unit{};
    unit[k] = 1;
    solve_point(range, 0, unit, column);
    for (Index site = 0; site < lattice_.sites(); ++site)
      for (int j = 0; j < dim; ++j) range.kernel[site](j, k) = column[dim * site + j];
  }
}

/// The factor loses digits as the square of the spacings' ratio, and each further pass wins some back.
/// A field without structure shows how many passes it takes until rounding is all that is left.
void SparseProjection::count_passes(Range& range) const {
  constexpr double rounding = 1e-13;
  constexpr double largest_error = 1e-8;
  std::vector<double> probe(lattice_.dim * lattice_.sites());
  std::vector<double> result(probe.size());
  for (std::size_t i = 0; i < probe.size(); ++i) probe[i] = std::cos(static_cast<double>(i * i));
  improve(range, probe, result);
  double error = improve(range, probe, result);
  for (range.passes = 1; error > rounding; ++range.passes) {
    const double next_error = improve(range, probe, result);
    if (!(next_error < error / 2)) break;
    error = next_error;
  }
  if (!(error <= largest_error)) refuse_spacing(lattice_);
}

/// Adds D^T G D (field - result) to `result`, and returns the largest change.
double SparseProjection::improve(const Range& range, std::span<const double> field,
                                 std::span<double> result) const {
  if (free_sites_.empty()) return 0;
  std::vector<double> change(field.size());
  std::vector<double> sources(range.components * lattice_.sites());
  std::vector<double> potentials(sources.size());
  std::vector<double> source(free_sites_.size());
  std::vector<double> potential(free_sites_.size());
  for (std::size_t i = 0; i < field.size(); ++i) change[i] = field[i] - result[i];
  multiply(range.forward.get(), change, sources);
  for (int c = 0; c < range.components; ++c) {
    for (std::size_t i = 0; i < source.size(); ++i)
      source[i] = sources[range.components * free_sites_[i] + c];
    check(MatSolve(factor_.get(), view_of(source).get(), view_of(potential).get()));
    for (std::size_t i = 0; i < source.size(); ++i)
      potentials[range.components * free_sites_[i] + c] = potential[i];
  }
  multiply(range.backward.get(), potentials, change);
  double largest = 0;
  for (std::size_t i = 0; i < field.size(); ++i) {
    result[i] += change[i];
    largest = std::max(std::abs(change[i]), largest);
  }
  return largest;
}

void SparseProjection::solve_point(const Range& range, Index site, const Vector3& vector,
                                   std::span<double> result) const {
  std::vector<double> point(result.size());
  std::copy_n(vector.begin(), lattice_.dim, &point[lattice_.dim * site]);
  std::fill(result.begin(), result.end(), 0.0);
  for (int pass = 0; pass < range.passes; ++pass) improve(range, point, result);
}

/// A periodic projection commutes with translations: its entry (x, y) is the kernel at x - y.
void SparseProjection::shift_kernel(const Range& range, Index site, const Vector3& vector,
                                    std::span<double> result) const {
  const auto [nx, ny, nz] = lattice_.size;
  const auto [x0, y0, z0] = lattice_.coordinates(site);
  const auto offset = [](Index to, Index from, Index length) { return to - from + (to < from ? length : 0); };
  const auto [vx, vy, vz] = vector;
  const int dim = lattice_.dim;
  double* out = result.data();
  for (Index z = 0; z < nz; ++z)
    for (Index y = 0; y < ny; ++y) {
      const RealTensor* row = &range.kernel[nx * (offset(y, y0, ny) + ny * offset(z, z0, nz))];
      for (Index x = 0; x < nx; ++x) {
        const RealTensor& entry = row[offset(x, x0, nx)];
        for (int j = 0; j < dim; ++j) *out++ = entry(j, 0) * vx + entry(j, 1) * vy + entry(j, 2) * vz;
      }
    }
}

void SparseProjection::project_point(Subspace subspace, Index site, const Vector3& vector,
                                     std::span<double> result) const {
  const bool from_curl = subspace == Subspace::curls && discretisation_.has_curl();
  const Range& range = from_curl ? curls_ : gradients_;
  if (range.kernel.empty())
    solve_point(range, site, vector, result);
  else
    shift_kernel(range, site, vector, result);
  if (subspace == Subspace::gradients || from_curl) return;

  const int dim = lattice_.dim;
  for (int k = 0; k < dim; ++k) {
    const double mean = vector[k] / static_cast<double>(lattice_.sites());
    for (std::size_t i = k; i < result.size(); i += dim) result[i] = -result[i] - mean;
    result[dim * site + k] += vector[k];
  }
}

double SparseProjection::memory(const Lattice& lattice) {
  constexpr double bytes_an_entry = sizeof(double) + 2 * sizeof(PetscInt);
  constexpr double operator_bytes_a_site = 2500;
  const auto sites = static_cast<double>(lattice.sites());
  const double thinnest = static_cast<double>(*std::min_element(lattice.size.begin(), lattice.size.end()));
  // Nested dissection fills in as V log V in a plane, and as V^(4/3) in a cube.
  const double entries_a_site = 40 * thinnest + 6 * thinnest * std::log2(sites / std::pow(thinnest, 3));
  return sites * (bytes_an_entry * entries_a_site + operator_bytes_a_site);
}

}  // namespace grainspec
