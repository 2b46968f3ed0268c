#pragma once

#include "base/aligned_array.hpp"
#include "base/fft.hpp"
#include "grainspec/lattice/discretisation.hpp"
#include "lattice/lines/row_pairs.hpp"

/// Fourier transforms by FFTW, for lengths with small factors.
namespace grainspec {

[[nodiscard]] inline unsigned fftw_flags(FftPlan plan) {
  return plan == FftPlan::measure ? FFTW_MEASURE : FFTW_ESTIMATE;
}

/// Two real rows go through one complex transform, and are then told apart by their symmetry: that is
/// two to four times faster than FFTW's real transforms under FFTW_ESTIMATE.
template <class Real>
class FftwRows final : public LineTransform<Real> {
 public:
  FftwRows(Index length, Index most_rows, FftPlan plan)
      : length_(length),
        run_(odd_lines<Real>(2 * simd::padded(length, simd::widest_of<Real>))),
        paired_((most_rows + 1) / 2 * run_),
        transformed_(paired_.size()),
        forward_(planned(FFTW_FORWARD, plan)),
        backward_(planned(FFTW_BACKWARD, plan)) {
    paired_.fill(0);
    transformed_.fill(0);
  }

  void forward(Rows<const Real> sites, Rows<Real> modes, Index count) override {
    clear_unused_pairs(count);
    zip_rows<Real>(sites, {paired_.data(), run_}, count, length_);
    forward_(paired_.data(), transformed_.data());
    untangle_rows<Real>({transformed_.data(), run_}, modes, count, length_);
  }

  void backward(Rows<const Real> modes, Rows<Real> sites, Index count) override {
    clear_unused_pairs(count);
    tangle_rows<Real>(modes, {paired_.data(), run_}, count, length_);
    backward_(paired_.data(), transformed_.data());
    unzip_rows<Real>({transformed_.data(), run_}, sites, count, length_);
  }

 private:
  BatchedFft<Real> planned(int sign, FftPlan plan) {
    const FftSteps steps{2, run_};
    return {length_, paired_.size() / run_, paired_.data(), steps, transformed_.data(), steps,
            sign,    fftw_flags(plan)};
  }
  /// A short last band leaves pairs over, which the plan transforms all the same.
  void clear_unused_pairs(Index rows) {
    std::fill(paired_.data() + (rows + 1) / 2 * run_, paired_.data() + paired_.size(), Real{});
  }

  Index length_;
  Index run_;  ///< Numbers that store a pair of rows.
  Aligned<Real> paired_, transformed_;
  BatchedFft<Real> forward_, backward_;
};

/// Between the columns of a plane and a whole strip. Every call must have the runs that it was planned for.
template <class Real>
class FftwColumns final : public LineTransform<Real> {
 public:
  /// Clears the strip, and its columns of the plane.
  FftwColumns(Index length, Rows<Real> plane, Rows<Real> strip, FftPlan plan)
      : forward_(length, strip.run / 2, plane.first, {plane.run, 2}, strip.first, {strip.run, 2},
                 FFTW_FORWARD, fftw_flags(plan)),
        backward_(length, strip.run / 2, strip.first, {strip.run, 2}, plane.first, {plane.run, 2},
                  FFTW_BACKWARD, fftw_flags(plan)) {
    for (Index y = 0; y < length; ++y)
      for (Real* row : {plane[y], strip[y]}) std::fill_n(row, strip.run, Real{});
  }

  void forward(Rows<const Real> sites, Rows<Real> modes, Index) override {
    forward_(sites.first, modes.first);
  }
  void backward(Rows<const Real> modes, Rows<Real> sites, Index) override {
    backward_(modes.first, sites.first);
  }

 private:
  BatchedFft<Real> forward_, backward_;
};

}  // namespace grainspec
