#include "lattice/plane_layout.hpp"

#include <limits>

#include "base/simd.hpp"

namespace grainspec {
namespace {

Index divide_up(Index count, Index parts) { return (count + parts - 1) / parts; }

double finest_spacing(const Lattice& lattice) {
  double finest = std::numeric_limits<double>::max();
  for (int k = 0; k < 3; ++k)
    if (lattice.size[k] > 1) finest = std::min(finest, lattice.spacing[k]);
  return lattice.sites() > 1 ? finest : 1;
}

/// The whole row while a plane fits in the cache; otherwise whole cache lines, with little left over.
Index choose_strip_run(Index mode_run, Index rows) {
  constexpr Index cached_doubles = 2048;
  if (rows == 1 || mode_run <= 2 * simd::widest || mode_run * rows <= cached_doubles) return mode_run;
  const auto stored = [&](Index run) { return divide_up(mode_run, run) * run; };
  return stored(24) <= stored(16) ? 24 : 16;
}

}  // namespace

PlaneLayout::PlaneLayout(const Lattice& lattice, Boundary boundary, int columns)
    : width(columns),
      direction{0, 3 - lattice.slab_direction(), lattice.slab_direction()},
      nx(lattice.size[0]),
      ny(lattice.size[direction[1]]),
      nz(lattice.planes()),
      length_unit(finest_spacing(lattice)),
      run(simd::padded(nx)),
      ghost_run(run + simd::widest) {
  for (int k = 0; k < 3; ++k) {
    const bool extended = lattice.size[direction[k]] > 1;
    pinned[k] = extended && boundary == Boundary::dirichlet;
    reciprocal_spacing[k] = extended ? length_unit / lattice.spacing[direction[k]] : 0;
  }
  constexpr Index band_doubles = 2048;
  const Index bands = divide_up(ny, std::max<Index>(2, band_doubles / (width * run)));
  band_rows = std::min(ny, 2 * divide_up(ny, 2 * bands));
  mode_run = pinned[0] ? 2 * divide_up(nx, 2) : 2 * (nx / 2 + 1);
  strip_run = choose_strip_run(mode_run, ny);
  strips = divide_up(mode_run, strip_run);
  strip_length = simd::padded(ny * strip_run);
}

}  // namespace grainspec
