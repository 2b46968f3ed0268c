#pragma once

#include <span>

#include "grainspec/ensemble/description.hpp"
#include "grainspec/ensemble/row.hpp"
#include "grainspec/transport/solver.hpp"

namespace grainspec {

/// One finished realization.
struct Record {
  Row row;
  std::vector<Measure> measures;  ///< Empty unless the atoms are kept.
  std::vector<double> sample;     ///< What is averaged: see Layout. Result files keep only its statistics.
  std::vector<double>
      controls;  ///< See ControlLayout. Empty if the medium is not random, and from release 1.0.
};

/// The order of the numbers in a sample: sigma*, rho*, each measure's histogram and moments, and then
/// the PhaseMeans, if there are any.
/// A tensor is dim x dim by rows, with real and imaginary parts adjacent.
struct Layout {
  explicit Layout(const Description& description)
      : dim(description.lattice().dim),
        bins(description.integer("bins")),
        measures(description.measures()),
        has_phase_means(description.has_phase_means()),
        phases(std::ssize(description.composite().phases)) {}

  int dim;
  Index bins;
  std::vector<MeasureKind> measures;
  bool has_phase_means;
  Index phases;

  [[nodiscard]] Index entries() const { return Index{dim} * dim; }
  [[nodiscard]] Index sigma() const { return 0; }
  [[nodiscard]] Index rho() const { return 2 * entries(); }
  [[nodiscard]] Index histogram(Index measure) const {
    return (4 + measure * (bins + stored_moments)) * entries();
  }
  [[nodiscard]] Index moments(Index measure) const { return histogram(measure) + bins * entries(); }
  [[nodiscard]] Index voigt() const { return histogram(std::ssize(measures)); }
  [[nodiscard]] Index resistivity() const { return voigt() + 2 * entries(); }
  [[nodiscard]] Index fractions() const { return resistivity() + 2 * entries(); }
  [[nodiscard]] Index size() const { return has_phase_means ? fractions() + phases : voigt(); }

  [[nodiscard]] Tensor complex_tensor(std::span<const double> sample, Index start) const;
  [[nodiscard]] RealTensor real_tensor(std::span<const double> sample, Index start) const;
};

[[nodiscard]] Record record_of(Index index, Solution solution, const Layout& layout, bool keep_atoms);

}  // namespace grainspec
