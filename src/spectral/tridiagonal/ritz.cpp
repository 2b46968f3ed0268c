// T is block tridiagonal. Rotations within the blocks make it a band matrix, further ones make it
// tridiagonal, and Cuppen's divide and conquer finds that matrix's eigenpairs. Only a few rows of the
// eigenvectors are ever formed.
#include "spectral/tridiagonal/ritz.hpp"

#include <limits>
#include <utility>

#include "spectral/tridiagonal/tridiagonal.hpp"

namespace grainspec {
namespace {

bool ascending(const Eigenpair& a, const Eigenpair& b) { return a.value < b.value; }

/// Rank-one updates of an eigendecomposition, with its work space.
class Updater {
 public:
  explicit Updater(int capacity) : secular_(capacity) {
    coupled_.reserve(capacity);
    deflated_.reserve(capacity);
  }

  /// Adds z z^T, where z is row number `carried`. The rows before it are carried over. The pairs ascend.
  void add(std::span<Eigenpair> pairs, int carried) {
    deflate(pairs, carried);
    secular_.solve(coupled_, carried);
    std::merge(coupled_.begin(), coupled_.end(), deflated_.begin(), deflated_.end(), pairs.begin(),
               ascending);
  }

  /// Sorts pairs that ascend both before `middle` and from it on.
  void merge(std::span<Eigenpair> pairs, int middle) {
    coupled_.assign(pairs.begin(), pairs.end());
    const auto cut = coupled_.begin() + middle;
    std::merge(coupled_.begin(), cut, cut, coupled_.end(), pairs.begin(), ascending);
  }

 private:
  /// Sets aside the pairs that the update changes by no more than rounding, as LAPACK's dlaed2 does: those
  /// with a tiny z, and one of any two with nearly equal values, after a rotation that gives its z to the
  /// other.
  void deflate(std::span<const Eigenpair> pairs, int z_row) {
    constexpr double tolerance = std::numeric_limits<double>::epsilon();
    double norm_squared = 0;
    for (const Eigenpair& pair : pairs) norm_squared += pair.rows[z_row] * pair.rows[z_row];
    coupled_.clear();
    deflated_.clear();
    for (const Eigenpair& pair : pairs) {
      const double z = pair.rows[z_row];
      if (z * z * norm_squared <= tolerance * tolerance) {
        set_aside(pair);
        continue;
      }
      if (!coupled_.empty()) {
        Eigenpair& previous = coupled_.back();
        const double previous_z = previous.rows[z_row], both = z * z + previous_z * previous_z;
        if (std::abs((pair.value - previous.value) * z * previous_z) <= tolerance * both) {
          const double length = std::sqrt(both);
          set_aside(rotate(previous, pair, z / length, previous_z / length));
          continue;
        }
      }
      coupled_.push_back(pair);
    }
  }

  /// Turns `lower` into sine lower + cosine upper, and returns the combination orthogonal to that.
  static Eigenpair rotate(Eigenpair& lower, const Eigenpair& upper, double cosine, double sine) {
    const double shift = std::min(sine * sine, 1.0) * (upper.value - lower.value);
    Eigenpair orthogonal{.value = lower.value + shift};
    lower.value = std::max(upper.value - shift, lower.value);
    for (int row = 0; row < Eigenpair::most_rows; ++row) {
      orthogonal.rows[row] = cosine * lower.rows[row] - sine * upper.rows[row];
      lower.rows[row] = sine * lower.rows[row] + cosine * upper.rows[row];
    }
    return orthogonal;
  }

  void set_aside(const Eigenpair& pair) {
    auto place = deflated_.end();
    while (place != deflated_.begin() && ascending(pair, place[-1])) --place;
    deflated_.insert(place, pair);
  }

  SecularSolver secular_;
  std::vector<Eigenpair> coupled_, deflated_;
};

/// An orthogonal Q for which Q block is upper triangular.
RealTensor triangulator(RealTensor block, int dim) {
  RealTensor product = RealTensor::identity(dim);
  for (int column = 0; column < dim; ++column)
    for (int row = column + 1; row < dim; ++row) {
      if (std::abs(block(row, column)) < std::numeric_limits<double>::min()) continue;
      const double length = std::hypot(block(column, column), block(row, column));
      RealTensor rotation = RealTensor::identity(dim);
      rotation(row, row) = rotation(column, column) = block(column, column) / length;
      rotation(column, row) = block(row, column) / length;
      rotation(row, column) = -rotation(column, row);
      block = rotation * block;
      product = rotation * product;
    }
  return product;
}

/// T, in bases of its blocks that leave it the half bandwidth dim, with the rows for amplitudes and
/// residuals.
std::vector<BandColumn> band_of(const Recurrence& recurrence) {
  const int dim = recurrence.dim, steps = recurrence.steps();
  std::vector<BandColumn> columns(static_cast<std::size_t>(dim) * steps);
  RealTensor basis = RealTensor::identity(dim), beta;
  for (int j = 0; j < steps; ++j) {
    const RealTensor alpha = recurrence.alpha[j] * transpose(basis);
    const RealTensor diagonal = transpose(alpha) * alpha + beta * transpose(beta);
    basis = triangulator(recurrence.beta[j + 1] * alpha, dim);
    beta = basis * recurrence.beta[j + 1];
    const RealTensor coupling = beta * alpha;
    for (int k = 0; k < dim; ++k) {
      BandColumn& column = columns[dim * j + k];
      for (int i = k; i < dim; ++i) column.entries[i - k] = diagonal(i, k);
      if (j == 0)
        for (int i = 0; i < dim; ++i) column.rows[i] = recurrence.beta[0](k, i);
      for (int i = 0; i <= k; ++i)
        (j + 1 < steps ? column.entries[dim + i - k] : column.rows[dim + i]) = coupling(i, k);
    }
  }
  return columns;
}

/// A tridiagonal matrix is two halves plus z z^T, where z has an entry on either side of the cut. So after
/// the rows that are asked for, the pairs of each part carry their eigenvectors' first and last entries.
class DivideAndConquer {
 public:
  DivideAndConquer(int size, int rows)
      : first_(rows), last_(rows + 1), z_(rows + 2), size_(size), updater_(size) {}

  void solve(std::span<BandColumn> columns, std::span<Eigenpair> pairs) {
    if (columns.size() == 1) {
      pairs[0].value = columns[0].entries[0];
      std::copy_n(columns[0].rows.begin(), first_, pairs[0].rows.begin());
      pairs[0].rows[first_] = pairs[0].rows[last_] = 1;
      return;
    }
    const int cut = static_cast<int>(columns.size() / 2);
    const double coupling = columns[cut - 1].entries[1];
    columns[cut - 1].entries[0] -= std::abs(coupling);
    columns[cut].entries[0] -= std::abs(coupling);
    solve(columns.first(cut), pairs.first(cut));
    solve(columns.subspan(cut), pairs.subspan(cut));

    const int z_row = std::ssize(pairs) == size_ ? first_ : z_;  // The whole matrix is joined to nothing.
    const double z = std::sqrt(std::abs(coupling));
    for (Eigenpair& pair : pairs.first(cut)) pair.rows[z_row] = z * std::exchange(pair.rows[last_], 0);
    for (Eigenpair& pair : pairs.subspan(cut))
      pair.rows[z_row] = std::copysign(z, coupling) * std::exchange(pair.rows[first_], 0);
    updater_.merge(pairs, cut);
    updater_.add(pairs, z_row);
  }

 private:
  int first_, last_, z_;  ///< Numbers of rows.
  int size_;
  Updater updater_;
};

}  // namespace

std::vector<Eigenpair> ritz_pairs(const Recurrence& recurrence) {
  std::vector<BandColumn> columns = band_of(recurrence);
  if (columns.empty()) return {};
  make_tridiagonal(columns, recurrence.dim);
  std::vector<Eigenpair> pairs(columns.size());
  DivideAndConquer(static_cast<int>(pairs.size()), 2 * recurrence.dim).solve(columns, pairs);
  return pairs;
}

std::vector<Eigenpair> with_constant_fields(std::vector<Eigenpair> pairs, int dim) {
  Updater updater(static_cast<int>(pairs.size()));
  for (int k = 0; k < dim; ++k) {
    for (Eigenpair& pair : pairs) pair.rows[2 * dim] = pair.rows[k];
    updater.add(pairs, 2 * dim);
  }
  return pairs;
}

}  // namespace grainspec
