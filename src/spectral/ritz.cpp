// Divide and conquer. T = L L^T is the sum of l l^T over the columns l of L, and block column j, which is
// alpha_j^T over beta_(j+1), touches only blocks j and j + 1. Without it T falls into two halves, which dim
// rank-one updates join again. These need only the eigenvectors' entries in the blocks at the ends of each
// half.
#include "spectral/ritz.hpp"

#include <limits>
#include <utility>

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

/// The rows of a pair come in three groups of dim.
enum class Group { first_block, last_block, updates };

class DivideAndConquer {
 public:
  explicit DivideAndConquer(const Recurrence& recurrence)
      : recurrence_(recurrence), dim_(recurrence.dim), updater_(recurrence.dim * recurrence.steps()) {}

  /// The eigenpairs of the part of T that the columns of L within blocks begin ... end - 1 make up.
  void solve(std::span<Eigenpair> pairs, int begin, int end) {
    if (end - begin == 1) return solve_block(pairs, begin);
    const int cut = (begin + end) / 2, middle = dim_ * (cut - begin);
    solve(pairs.first(middle), begin, cut);
    solve(pairs.subspan(middle), cut, end);
    for (Eigenpair& pair : pairs.first(middle))
      move_to_updates(pair, Group::last_block, recurrence_.alpha[cut - 1]);
    const RealTensor beta = transpose(recurrence_.beta[cut]);
    for (Eigenpair& pair : pairs.subspan(middle)) move_to_updates(pair, Group::first_block, beta);
    updater_.merge(pairs, middle);
    apply_updates(pairs);
  }

 private:
  /// A block by itself is zero, but for the last one, which holds all of L's last block column.
  void solve_block(std::span<Eigenpair> pairs, int block) {
    const bool last = block + 1 == recurrence_.steps();
    const RealTensor identity = RealTensor::identity(dim_);
    const RealTensor front = block == 0 ? transpose(recurrence_.beta[0]) : identity;
    const RealTensor back = last ? recurrence_.beta[block + 1] * recurrence_.alpha[block] : identity;
    for (int k = 0; k < dim_; ++k)
      for (int i = 0; i < dim_; ++i) {
        rows(pairs[k], Group::first_block)[i] = front(i, k);
        rows(pairs[k], Group::last_block)[i] = back(i, k);
        rows(pairs[k], Group::updates)[i] = recurrence_.alpha[block](i, k);
      }
    if (last) apply_updates(pairs);
  }

  /// The rows beside a cut give the updates, and the joined part's eigenvector is zero at its other half's
  /// end.
  void move_to_updates(Eigenpair& pair, Group group, const RealTensor& block) const {
    Vector3 entries{};
    for (int k = 0; k < dim_; ++k) entries[k] = std::exchange(rows(pair, group)[k], 0);
    for (int i = 0; i < dim_; ++i)
      rows(pair, Group::updates)[i] = dot({block(i, 0), block(i, 1), block(i, 2)}, entries);
  }

  void apply_updates(std::span<Eigenpair> pairs) {
    for (int row = 3 * dim_ - 1; row >= 2 * dim_; --row) updater_.add(pairs, row);
  }

  double* rows(Eigenpair& pair, Group group) const { return &pair.rows[static_cast<int>(group) * dim_]; }

  const Recurrence& recurrence_;
  int dim_;
  Updater updater_;
};

}  // namespace

std::vector<Eigenpair> ritz_pairs(const Recurrence& recurrence) {
  std::vector<Eigenpair> pairs(recurrence.dim * recurrence.steps());
  if (!pairs.empty()) DivideAndConquer(recurrence).solve(pairs, 0, recurrence.steps());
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
