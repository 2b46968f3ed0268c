#pragma once

#include <array>
#include <span>
#include <vector>

namespace grainspec {

/// An eigenvalue, and the products of its eigenvector with a few fixed vectors: its entries in a few rows.
struct Eigenpair {
  static constexpr int most_rows = 9;
  double value = 0;
  std::array<double, most_rows> rows{};
};

/// The eigenpairs of diag(d) + z z^T, from the roots of f(x) = 1 + sum z_j^2 / (d_j - x). Vector lanes hold
/// roots.
class SecularSolver {
 public:
  /// Work space for up to `capacity` eigenpairs.
  explicit SecularSolver(int capacity);

  /// Replaces the eigenpairs of diag(d) by those of diag(d) + z z^T, where z is row number `carried`, which
  /// is 4, 6 or 8. The rows before it are carried over. The matrix must be deflated and of norm about 1 or
  /// less: d ascends in steps above rounding, and no z_j is negligible.
  /// @throws Failure if a root is not found.
  void solve(std::span<Eigenpair> pairs, int carried);

 private:
  std::vector<double> reals_;
  std::vector<int> open_roots_;
};

}  // namespace grainspec
