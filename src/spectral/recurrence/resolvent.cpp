#include "spectral/recurrence/resolvent.hpp"

#include "grainspec/spectral/material.hpp"

namespace grainspec {

Resolvent::Resolvent(const Recurrence& recurrence, Complex contrast)
    : contrast_(contrast), residual_(to_complex(recurrence.beta.front())) {}

void Resolvent::follow(const Recurrence& recurrence) {
  for (; steps_ < recurrence.steps(); ++steps_) {
    const RealTensor& alpha = recurrence.alpha[steps_];
    const RealTensor beta = steps_ > 0 ? recurrence.beta[steps_] : RealTensor{};
    const Tensor pivot = Tensor::identity(recurrence.dim) -
                         contrast_ * to_complex(transpose(alpha) * alpha + beta * transpose(beta)) -
                         coupling_ * inverse_pivot_ * transpose(coupling_);
    inverse_pivot_ = inverse(pivot, recurrence.dim);
    coupling_ = contrast_ * to_complex(recurrence.beta[steps_ + 1] * alpha);
    const Tensor solved = inverse_pivot_ * residual_;
    integral_ += transpose(residual_) * solved;
    residual_ = coupling_ * solved;
  }
}

double Resolvent::error_bound() const {
  double longest = 0;
  for (int c = 0; c < 3; ++c)
    longest = std::max(longest,
                       std::norm(residual_(0, c)) + std::norm(residual_(1, c)) + std::norm(residual_(2, c)));
  return longest / distance_to_spectrum(contrast_);
}

}  // namespace grainspec
