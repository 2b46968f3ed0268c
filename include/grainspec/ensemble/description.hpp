#pragma once

#include <string>
#include <vector>

#include "grainspec/base/attributes.hpp"
#include "grainspec/lattice/lattice.hpp"
#include "grainspec/lattice/precision.hpp"
#include "grainspec/spectral/measure.hpp"
#include "grainspec/transport/composite.hpp"

namespace grainspec {

/// What a result file or a checkpoint says about its ensemble.
struct Description {
  Attributes origin;      ///< The program's version, the command, and what the run cost.
  Attributes parameters;  ///< Every resolved option, under its name on the command line.
  Attributes medium;      ///< What was read, assumed or filled to make the medium.

  // Each throws an InputError if a parameter is missing or impossible.

  [[nodiscard]] Lattice lattice() const;
  [[nodiscard]] Material material() const;
  [[nodiscard]] Composite composite() const;
  [[nodiscard]] double tolerance() const;
  [[nodiscard]] Precision precision() const;
  /// None for the method cg.
  [[nodiscard]] std::vector<MeasureKind> measures() const;
  [[nodiscard]] Index integer(const std::string& parameter) const;
  /// It is of several phases or by cg, and so has PhaseMeans.
  [[nodiscard]] bool has_phase_means() const;
};

}  // namespace grainspec
