#pragma once

#include <mpi.h>

#include <functional>

#include "grainspec/transport/composite.hpp"

namespace grainspec {

/// A Microstructure, or a Medium alone, without a copy.
struct MicrostructureView {
  const Medium* medium = nullptr;
  std::span<const std::int32_t> phases{};
  std::span<const Quaternion> orientations{};
  std::span<const BoundarySite> boundaries{};

  [[nodiscard]] std::int32_t phase_of(std::size_t entry) const { return phases.empty() ? 0 : phases[entry]; }
};

using EntryTensor = std::function<Tensor(std::size_t entry)>;

/// The tensor of each entry of a medium, in the sample's frame.
class PhaseTable {
 public:
  /// The words stand for the values of `words`, whatever the composite's are.
  PhaseTable(const Composite& composite, const Material& words, const MicrostructureView& view);

  /// Zero for a phase that has no value.
  [[nodiscard]] Tensor operator()(std::size_t entry) const;
  /// The resistivities. Not with pores.
  [[nodiscard]] PhaseTable inverted() const;

 private:
  enum class Symmetry { isotropic, uniaxial, lower };
  struct Crystal {
    Symmetry symmetry;
    Tensor tensor;
  };

  MicrostructureView view_;
  bool has_phases_;
  std::map<std::int32_t, Crystal> crystals_;
};

/// How many sites have each entry.
[[nodiscard]] std::vector<Index> count_sites(std::span<const std::uint32_t> index, std::size_t entries);

/// Collective. The mean over the whole lattice.
[[nodiscard]] Tensor volume_mean(const Lattice& lattice, const std::vector<Index>& counts,
                                 const EntryTensor& tensor_of, MPI_Comm group);

/// Collective. @throws InputError for a site whose phase has no value, or lacks the orientation for it.
[[nodiscard]] PhaseMeans phase_means(const Composite& composite, const MicrostructureView& view,
                                     MPI_Comm group);

[[nodiscard]] bool has_pores(const Composite& composite, const PhaseMeans& means);

}  // namespace grainspec
