#pragma once

#include <array>
#include <span>
#include <vector>

#include "grainspec/ensemble/description.hpp"

namespace grainspec {

/// Swaps and mirrors of the coordinate directions that leave a mean tensor as it is.
class Symmetries {
 public:
  /// Entries of a symmetric tensor that the symmetries turn into each other.
  struct Orbit {
    struct Member {
      int row = 0;
      int column = 0;  ///< At least `row`.
      double sign = 1;
    };
    std::vector<Member> members;

    /// The signed mean of the members.
    template <class T>
    [[nodiscard]] T mean(const Matrix3<T>& tensor) const {
      T sum = 0;
      for (const Member& member : members) sum += member.sign * tensor(member.row, member.column);
      return sum / static_cast<double>(members.size());
    }
    /// Gives `value` to each member, and to its mirror image across the diagonal.
    void spread(Complex value, Tensor& tensor) const;
    /// The same for an error, which has no sign.
    void spread_error(Complex error, Tensor& tensor) const;
  };

  /// None but the identity.
  explicit Symmetries(int dim);
  /// Those that the law, the box, the spacing and the scheme share.
  [[nodiscard]] static Symmetries of_ensemble(const Description& description);
  /// Those of the same medium in the continuum: no scheme breaks them, and no box of Voronoi grains.
  [[nodiscard]] static Symmetries of_limit(const Description& description);

  [[nodiscard]] int dim() const { return dim_; }
  /// An entry that is in none has the mean 0.
  [[nodiscard]] const std::vector<Orbit>& orbits() const { return orbits_; }
  /// How many there are, where a map and its negative count as one.
  [[nodiscard]] int count() const { return count_; }

  /// Direction k becomes sign[k] times direction image[k].
  struct Map {
    std::array<int, 3> image{0, 1, 2};
    std::array<int, 3> sign{1, 1, 1};
  };

 private:
  /// @param group Closed under composition.
  Symmetries(int dim, const std::vector<Map>& group);

  int dim_;
  int count_ = 1;
  std::vector<Orbit> orbits_;
};

}  // namespace grainspec
