#include "ensemble/control_regression.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace grainspec {
namespace {

double dot(const ControlRegression::Terms& a, const ControlRegression::Terms& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Complex squared_parts(Complex value) { return {value.real() * value.real(), value.imag() * value.imag()}; }

}  // namespace

void ControlRegression::survey(std::span<const double> controls) {
  if (count_ == 0) {
    width_ = 1 + controls.size();
    products_.assign(width_ * width_, 0);
  }
  ++count_;
  const auto term = [controls](std::size_t i) { return i == 0 ? 1 : controls[i - 1]; };
  for (std::size_t i = 0; i < width_; ++i)
    for (std::size_t j = 0; j <= i; ++j) products_[i * width_ + j] += term(i) * term(j);
}

ControlRegression::Terms ControlRegression::solve(Terms values) const {
  for (int i = 0; i < terms(); ++i) {
    for (int j = 0; j < i; ++j) values[i] -= factor_[i][j] * values[j];
    values[i] /= factor_[i][i];
  }
  return values;
}

void ControlRegression::choose() {
  constexpr double samples_a_term = 4;
  constexpr double least_spread = 1e-6;  // Controls are of order 1, so less than this may be rounding.
  factor_[0][0] = std::sqrt(count_);
  for (std::size_t control = 1; control < width_; ++control) {
    if (terms() == most_terms || samples_a_term * (terms() + 1) > count_) break;
    const double* products = &products_[control * width_];
    Terms row{products[0]};
    for (int j = 1; j < terms(); ++j) row[j] = products[1 + chosen_[j - 1]];
    row = solve(row);
    const double rest = products[control] - dot(row, row);
    if (!(rest > count_ * least_spread * least_spread)) continue;
    row[terms()] = std::sqrt(rest);
    factor_[terms()] = row;
    chosen_.push_back(static_cast<int>(control) - 1);
  }
  intercept_ = solve({1});
}

ControlRegression::Weights ControlRegression::weigh(std::span<const double> controls) {
  Weights weights{.basis = {1}};
  for (int j = 1; j < terms(); ++j) weights.basis[j] = controls[chosen_[j - 1]];
  weights.basis = solve(weights.basis);
  // Without this sample, the coefficients move by its residual times basis / (1 - leverage).
  const double leverage = dot(weights.basis, weights.basis);
  if (1 - leverage > 1e-6) weights.left_out = (leverage - dot(intercept_, weights.basis)) / (1 - leverage);
  for (int j = 0; j < terms(); ++j) left_out_projections_[j] += weights.left_out * weights.basis[j];
  left_out_squares_ += weights.left_out * weights.left_out;
  ++weighed_;
  return weights;
}

void ControlRegression::add(const Weights& weights, Complex value, Sums& sums) const {
  if (weighed_ == 1) sums.origin = value;
  value -= sums.origin;
  sums.squares += squared_parts(value);
  sums.left_out += weights.left_out * value;
  for (int j = 0; j < terms(); ++j) sums.projections[j] += weights.basis[j] * value;
}

ControlRegression::Mean ControlRegression::mean(const Sums& sums) const {
  Complex value = sums.left_out / count_;
  Complex residual_squares = sums.squares;
  for (int j = 0; j < terms(); ++j) {
    value += (intercept_[j] - left_out_projections_[j] / count_) * sums.projections[j];
    residual_squares -= squared_parts(sums.projections[j]);
  }
  if (count_ < 2) return {sums.origin + value, {NAN, NAN}};
  // The mean is sum w y with weights that the controls fix, so its variance is sum w^2 times the residuals'.
  const double squared_weights =
      dot(intercept_, intercept_) +
      (left_out_squares_ - dot(left_out_projections_, left_out_projections_)) / (count_ * count_);
  const auto error = [&](double squares) {
    return std::sqrt(std::max(0.0, squares) / degrees_of_freedom() * squared_weights);
  };
  return {sums.origin + value, {error(residual_squares.real()), error(residual_squares.imag())}};
}

}  // namespace grainspec
