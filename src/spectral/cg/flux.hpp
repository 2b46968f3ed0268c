#pragma once

#include "lattice/split_poisson.hpp"
#include "spectral/cg/site_tensors.hpp"

/// grad^T K grad on a band of one plane of voxels. Planes come from the top down, and each completes the
/// plane of sites above it. A complex panel is two real ones: [0] is its real part and [1] its imaginary
/// part.
namespace grainspec {

/// Work space for each part.
template <class Real>
struct FluxWork {
  Real* flux;   ///< [direction][column][ghost_run], with the row's last value in front of its first.
  Real* rows;   ///< [2][column][run]: what a row of voxels leaves for the next, below and above.
  Real* plane;  ///< [y][column][run]: what a plane of voxels leaves for its own sites.
};

template <class Real>
struct FluxBand {
  const PlaneLayout& layout;
  Scheme scheme;
  Band band;
  const SiteTensors& tensors;
  const std::uint32_t** unpacked_row;  ///< As in RowUnpacker. Set it to null between the two calls below.
  Real* unpacked;
  std::array<FluxWork<Real>, 2> work;
  std::array<Update, 2> update;
  std::array<Real*, 2> sites;  ///< The plane above, [y][column][run].
};

/// Updates the sites with grad^T K grad phi as the input.
template <class Real>
void apply_flux(const FluxBand<Real>& band, std::array<const Real*, 2> here,
                std::array<const Real*, 2> above);

/// The same with grad^T K e_c as the input, for the directions c from `first_direction` on.
template <class Real>
void load_flux(const FluxBand<Real>& band, int first_direction);

/// Updates the sites of the slab's first plane with what is left in the work space, which is cleared.
template <class Real>
void finish_flux(const FluxBand<Real>& band);

}  // namespace grainspec
