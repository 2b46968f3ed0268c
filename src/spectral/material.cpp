#include "grainspec/spectral/material.hpp"

#include <limits>

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec {

void validate(const Material& material) {
  for (const auto& [name, value] : {std::pair{"sigma1", material.sigma1}, {"sigma2", material.sigma2}}) {
    if (!std::isfinite(std::abs(value))) throw InputError(std::string(name) + " must be finite");
    if (value == 0.0) throw InputError(std::string(name) + " is zero; give it a small value instead");
    if (std::abs(value) < 1e-140 || std::abs(value) > 1e140)
      throw InputError(std::string(name) + " is outside 1e-140 ... 1e140; choose another unit");
  }
  const Complex ratio = material.sigma1 / material.sigma2;
  constexpr double rounding = 1e-15;
  if (ratio.real() < 0 && std::abs(ratio.imag()) <= rounding * -ratio.real())
    throw InputError(
        "sigma1/sigma2 = " + format_number(ratio.real(), 6) +
        " is real and negative, which puts s in the spectrum; add a small loss (an imaginary part)");
  if (std::abs(ratio) < rounding || std::abs(ratio) > 1 / rounding)
    throw InputError("sigma1 and sigma2 differ by more than a factor of 1e15, so s rounds into the spectrum");
}

double distance_to_spectrum(Complex contrast) {
  if (contrast == 0.0) return 1;
  const double nearest = std::clamp((1.0 / contrast).real(), 0.0, 1.0);
  return std::abs(1.0 - contrast * nearest);
}

double rounding_error(const Material& material) {
  const Complex z = material.contrast();
  return std::numeric_limits<double>::epsilon() * (1 + std::abs(z)) / distance_to_spectrum(z);
}

}  // namespace grainspec
