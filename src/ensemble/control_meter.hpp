#pragma once

#include <mpi.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "grainspec/options/job_options.hpp"

namespace grainspec {

/// Finds the controls of one realization after another. See ControlLayout.
class ControlMeter {
 public:
  ControlMeter(const JobOptions& options, const MediumSource& source, const Composite& composite);

  /// Collective over the ranks that share the realization. A medium that is not random has none.
  /// @param phases One for each entry of medium.axes, or none.
  [[nodiscard]] std::vector<double> controls(const Medium& medium, std::span<const std::int32_t> phases,
                                             const Solution& solution, MPI_Comm group);

 private:
  /// The sum of the squares of the grains' volume fractions; nothing for a map. It spoils `volumes_`.
  [[nodiscard]] std::optional<double> squared_volumes(const Lattice& lattice, MPI_Comm group);

  MediumOptions medium_;
  Scheme scheme_;
  bool is_random_;
  std::optional<RealTensor> mass_;  ///< The law's mean of n n^T, if the axes matter.
  std::vector<double> chances_;     ///< Of each drawn phase.
  std::size_t void_position_ = 0;   ///< Among them.
  /// The medium is one uniaxial crystal in a periodic box, and turning all its axes alike keeps their law.
  bool has_moment_;
  std::vector<double> volumes_;  ///< The fraction of the lattice that each entry has in this slab.
};

}  // namespace grainspec
