#pragma once

#include <fftw3.h>

#include <memory>
#include <type_traits>

#include "grainspec/base/error.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

struct DestroyFftwPlan {
  void operator()(fftw_plan plan) const noexcept { fftw_destroy_plan(plan); }
};
using FftwPlanOwner = std::unique_ptr<std::remove_pointer_t<fftw_plan>, DestroyFftwPlan>;

/// A batch of complex transforms of one length, out of place, that leaves its input alone.
class BatchedFft {
 public:
  /// Distances in doubles, from one point of a transform to the next, and from one transform to the next.
  struct Steps {
    Index point;
    Index transform;
  };

  /// Measuring overwrites `in` and `out`. @param flags FFTW_ESTIMATE or FFTW_MEASURE.
  BatchedFft(Index length, Index count, double* in, Steps in_steps, double* out, Steps out_steps, int sign,
             unsigned flags) {
    const fftw_iodim64 points{length, in_steps.point / 2, out_steps.point / 2};
    const fftw_iodim64 transforms{count, in_steps.transform / 2, out_steps.transform / 2};
    plan_.reset(
        fftw_plan_guru64_dft(1, &points, 1, &transforms, as_complex(in), as_complex(out), sign, flags));
    if (!plan_) throw Failure("FFTW cannot plan a transform of length " + std::to_string(length));
  }

  void operator()(double* in, double* out) const {
    fftw_execute_dft(plan_.get(), as_complex(in), as_complex(out));
  }

 private:
  static fftw_complex* as_complex(double* values) { return reinterpret_cast<fftw_complex*>(values); }
  FftwPlanOwner plan_;
};

}  // namespace grainspec
