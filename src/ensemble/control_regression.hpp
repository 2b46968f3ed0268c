#pragma once

#include <array>
#include <span>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The mean of y - beta . c, for controls c whose means are known to be 0. Each sample's beta is fitted to
/// all the other samples, so the mean has no bias however few they are. It takes two passes and keeps no
/// sample: survey() every c, choose(), and then weigh() every c and add its y. Many y may share the controls.
class ControlRegression {
 public:
  /// A constant, and at most eleven controls.
  static constexpr int most_terms = 12;
  using Terms = std::array<double, most_terms>;

  /// One sample's share in the fit.
  struct Weights {
    Terms basis{};        ///< (1, c) in a basis that is orthonormal over the samples.
    double left_out = 0;  ///< How much of its residual the mean regains when the fit leaves it out.
  };

  /// Of one y, less its first value.
  struct Sums {
    Complex origin;
    Complex squares;  ///< Of the real and of the imaginary part.
    Complex left_out;
    std::array<Complex, most_terms> projections{};
  };

  struct Mean {
    Complex value;
    Complex standard_error;  ///< Of the real and of the imaginary part; NaN for one sample.
  };

  /// @param controls The most useful first, and as many for every sample.
  void survey(std::span<const double> controls);
  /// Takes controls in their order while there are four samples for each term, and passes over any that is
  /// constant or follows from those before it.
  void choose();
  /// The positions of the controls that were taken.
  [[nodiscard]] const std::vector<int>& chosen() const { return chosen_; }
  /// Call it once for each sample.
  [[nodiscard]] Weights weigh(std::span<const double> controls);
  /// For the sample that was weighed last.
  void add(const Weights& weights, Complex value, Sums& sums) const;
  [[nodiscard]] Mean mean(const Sums& sums) const;
  /// Of the standard error.
  [[nodiscard]] double degrees_of_freedom() const { return count_ - static_cast<double>(terms()); }

 private:
  [[nodiscard]] int terms() const { return 1 + static_cast<int>(chosen_.size()); }
  /// factor_^-1 `values`
  [[nodiscard]] Terms solve(Terms values) const;

  double count_ = 0;
  std::size_t width_ = 0;
  std::vector<double> products_;  ///< sum (1, c) (1, c)^T, lower triangle.
  std::vector<int> chosen_;
  std::array<Terms, most_terms> factor_{};  ///< The Cholesky factor of the chosen part.
  Terms intercept_{};                       ///< (1, 0) in the basis.
  Index weighed_ = 0;
  Terms left_out_projections_{};
  double left_out_squares_ = 0;
};

}  // namespace grainspec
