#pragma once

#include <algorithm>
#include <cmath>

#include "study/terms.hpp"

namespace grainspec {

/// A weighted sum of terms.
struct Combination {
  std::map<Rung, double> weights;

  [[nodiscard]] static Combination of(Rung rung) { return {{{rung, 1}}}; }
  friend Combination operator+(Combination a, const Combination& b) {
    for (const auto& [rung, weight] : b.weights) a.weights[rung] += weight;
    return a;
  }
  friend Combination operator*(double factor, Combination a) {
    for (auto& entry : a.weights) entry.second *= factor;
    return a;
  }
  friend Combination operator-(const Combination& a, const Combination& b) { return a + -1 * b; }
};

/// How noisy terms are read: for the interval, or for what is beyond doubt and so worth a dearer level.
enum class Reading { cautious, firm };

/// One entry of the terms' tensors.
class EntryOfTerms {
 public:
  EntryOfTerms(const Terms& terms, int row, int column, Reading reading)
      : terms_(&terms), row_(row), column_(column), reading_(reading) {}

  [[nodiscard]] const Terms& terms() const { return *terms_; }
  [[nodiscard]] Complex standard_error(Rung rung) const {
    return terms_->at(rung).standard_error(row_, column_);
  }

  [[nodiscard]] Complex value(const Combination& sum) const {
    Complex total;
    for (const auto& [rung, weight] : sum.weights) total += weight * terms_->at(rung).mean(row_, column_);
    return total;
  }
  /// Of the real and the imaginary part.
  [[nodiscard]] Complex standard_error(const Combination& sum) const {
    Complex total;
    for (const auto& [rung, weight] : sum.weights) {
      const Complex part = weight * standard_error(rung);
      total = {std::hypot(total.real(), part.real()), std::hypot(total.imag(), part.imag())};
    }
    return total;
  }
  [[nodiscard]] double solver_error(const Combination& sum) const {
    double total = 0;
    for (const auto& [rung, weight] : sum.weights) total += std::abs(weight) * terms_->at(rung).solver_error;
    return total;
  }
  /// A standard error from few realizations counts for more, as in Student's t.
  [[nodiscard]] double noise(Combination sum) const {  // NOLINT(performance-unnecessary-value-param)
    const double of_solver = solver_error(sum);
    for (auto& [rung, weight] : sum.weights)
      weight *= 1 + 1.5 / std::max(1.0, terms_->at(rung).degrees_of_freedom);
    return std::abs(standard_error(sum)) + of_solver;
  }
  /// The size of the value, less what its noise may have added to that.
  [[nodiscard]] double signal(const Combination& sum) const {
    const double added = (reading_ == Reading::firm ? 3 : 1.5) * noise(sum);
    return std::sqrt(std::max(0.0, std::norm(value(sum)) - added * added));
  }
  /// The size of the value, and what its noise may have taken from that.
  [[nodiscard]] double at_most(const Combination& sum) const {
    return reading_ == Reading::firm ? signal(sum) : std::abs(value(sum)) + noise(sum);
  }
  [[nodiscard]] bool is_clear(const Combination& sum, double standard_errors) const {
    return std::abs(value(sum)) > standard_errors * noise(sum);
  }

 private:
  const Terms* terms_;
  int row_;
  int column_;
  Reading reading_;
};

}  // namespace grainspec
