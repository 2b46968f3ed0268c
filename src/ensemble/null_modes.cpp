#include "ensemble/null_modes.hpp"

#include <cstdint>
#include <numeric>
#include <vector>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

constexpr Index entries = 9;

double sign_of(Index position) { return position % 2 == 0 ? 1 : -1; }

/// For each position along each direction, the sum of n n^T over the plane across it, with signs that
/// alternate along both of the plane's directions. It stays 0 unless both have an even length.
class AlternatingSums {
 public:
  explicit AlternatingSums(const Medium& medium)
      : medium_(medium), size_(medium.lattice.size), sums_(entries * (size_[0] + size_[1] + size_[2])) {
    const Index first_row = medium.slab.begin * medium.lattice.plane_sites() / size_[0];
    for (Index row = 0; row < medium.local_sites() / size_[0]; ++row)
      add_row(&medium.axis_index[row * size_[0]], (first_row + row) % size_[1], (first_row + row) / size_[1]);
  }

  [[nodiscard]] std::vector<double>& all() { return sums_; }
  [[nodiscard]] double* at(int direction, Index position) {
    return &sums_[entries * std::accumulate(size_.begin(), size_.begin() + direction, position)];
  }
  [[nodiscard]] bool has_plane_across(int k) const {
    return size_[(k + 1) % 3] % 2 == 0 && size_[(k + 2) % 3] % 2 == 0;
  }

 private:
  /// Most neighbours share their axis, and cancel.
  void add_difference(std::uint32_t one, std::uint32_t other, double sign, double* sum) const {
    if (one == other) return;
    const RealTensor difference = outer(medium_.axes[one]) - outer(medium_.axes[other]);
    for (Index i = 0; i < entries; ++i) sum[i] += sign * difference.entries[i];
  }

  void add_row(const std::uint32_t* row, Index y, Index z) {
    if (has_plane_across(0) && y % 2 == 0)
      for (Index x = 0; x < size_[0]; ++x) add_difference(row[x], row[x + size_[0]], sign_of(z), at(0, x));
    if (size_[0] % 2 != 0) return;
    RealTensor along;
    for (Index x = 0; x < size_[0]; x += 2) add_difference(row[x], row[x + 1], 1, along.entries.data());
    for (Index i = 0; i < entries; ++i) {
      if (has_plane_across(1)) at(1, y)[i] += sign_of(z) * along.entries[i];
      if (has_plane_across(2)) at(2, z)[i] += sign_of(y) * along.entries[i];
    }
  }

  const Medium& medium_;
  std::array<Index, 3> size_;
  std::vector<double> sums_;
};

}  // namespace

double power_in_null_modes(const Medium& medium, MPI_Comm group) {
  const std::array<Index, 3>& size = medium.lattice.size;
  AlternatingSums sums(medium);
  sum_over(group, sums.all());
  // The modes lie on three lines, over each of which Parseval's identity sums them.
  double power = 0;
  for (int k = 0; k < 3; ++k) {
    const double* line = sums.at(k, 0);
    power += static_cast<double>(size[k]) * std::inner_product(line, line + entries * size[k], line, 0.0);
  }
  // The mode in which the lines meet was counted three times.
  for (Index i = 0; i < entries && size[2] % 2 == 0; ++i) {
    double corner = 0;
    for (Index z = 0; z < size[2]; ++z) corner += sign_of(z) * sums.at(2, z)[i];
    power -= 2 * corner * corner;
  }
  const auto sites = static_cast<double>(medium.lattice.sites());
  return power / (sites * sites);
}

}  // namespace grainspec
