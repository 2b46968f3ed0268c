#pragma once

#include "grainspec/spectral/material.hpp"
#include "options.hpp"

namespace grainspec::cli {

[[nodiscard]] inline OptionGroup material_option_group() {
  return {"Material",
          {{"sigma1", "Z", "Conductivity along the crystal axis (51.0741+45.1602i)."},
           {"sigma2", "Z", "Conductivity across it (3.07+0.0019i)."}}};
}

[[nodiscard]] inline Material read_material(const Options& options) {
  const Material usual;
  return {options.complex("sigma1").value_or(usual.sigma1), options.complex("sigma2").value_or(usual.sigma2)};
}

}  // namespace grainspec::cli
