#pragma once

#include <fftw3.h>

#include <memory>
#include <type_traits>

#include "grainspec/base/error.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

struct DestroyFftwPlan {
  void operator()(fftw_plan plan) const noexcept { fftw_destroy_plan(plan); }
  void operator()(fftwf_plan plan) const noexcept { fftwf_destroy_plan(plan); }
};
using FftwPlanOwner = std::unique_ptr<std::remove_pointer_t<fftw_plan>, DestroyFftwPlan>;

/// Distances in real numbers, from one point of a transform to the next, and from one transform to the next.
struct FftSteps {
  Index point;
  Index transform;
};

/// A batch of complex transforms of one length, out of place, that leaves its input alone.
template <class Real>
class BatchedFft {
 public:
  /// Measuring overwrites `in` and `out`. @param flags FFTW_ESTIMATE or FFTW_MEASURE.
  BatchedFft(Index length, Index count, Real* in, FftSteps in_steps, Real* out, FftSteps out_steps, int sign,
             unsigned flags) {
    const fftw_iodim64 points{length, in_steps.point / 2, out_steps.point / 2};
    const fftw_iodim64 transforms{count, in_steps.transform / 2, out_steps.transform / 2};
    if constexpr (single)
      plan_.reset(fftwf_plan_guru64_dft(1, &points, 1, &transforms, pairs(in), pairs(out), sign, flags));
    else
      plan_.reset(fftw_plan_guru64_dft(1, &points, 1, &transforms, pairs(in), pairs(out), sign, flags));
    if (!plan_) throw Failure("FFTW cannot plan a transform of length " + std::to_string(length));
  }

  void operator()(const Real* in, Real* out) const {
    if constexpr (single)
      fftwf_execute_dft(plan_.get(), pairs(in), pairs(out));
    else
      fftw_execute_dft(plan_.get(), pairs(in), pairs(out));
  }

 private:
  static constexpr bool single = std::is_same_v<Real, float>;
  static auto pairs(const Real* values) { return reinterpret_cast<Real(*)[2]>(const_cast<Real*>(values)); }

  std::unique_ptr<std::conditional_t<single, fftwf_plan_s, fftw_plan_s>, DestroyFftwPlan> plan_;
};

}  // namespace grainspec
