#include "lattice/plane_layout.hpp"

#include <limits>
#include <numeric>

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

constexpr Index cached_bytes = 16384;

/// The lanes outrun FFTW by far where a prime factor is large, and by a little on all but the shortest and
/// longest lines, if there are enough of them.
bool suits_lanes(Index length, Index lines) {
  constexpr Index shortest = 24, longest = 2048, longest_awkward = 32768;
  if (length == 32) return false;  // FFTW does it in one piece of straight code.
  Index rest = length;
  for (Index factor = 2; factor <= 13; ++factor)
    while (rest % factor == 0) rest /= factor;
  return rest > 1 ? length <= longest_awkward : std::min(length, lines) >= shortest && length <= longest;
}

/// The whole row while a plane fits in the cache; otherwise whole cache lines, with little left over.
Index choose_strip_run(Index mode_run, Index rows, bool in_lanes, Index line) {
  if (rows == 1) return mode_run;
  if (mode_run <= 2 * line || mode_run * rows <= cached_bytes / 64 * line)
    return in_lanes ? simd::padded(mode_run, line) : mode_run;
  const auto stored = [&](Index lines) { return simd::padded(mode_run, lines * line); };
  const Index lines = stored(3) <= stored(2) ? 3 : 2;
  // Floats take a single line if that saves a twentieth of the memory.
  return line > simd::widest && 21 * stored(1) < 20 * stored(lines) ? line : lines * line;
}

/// As many rows as fit in the cache, in whole batches of lines.
Index choose_band_rows(Index rows, Index row_bytes, Index batch_rows) {
  const Index bands = divide_up(rows, std::max(batch_rows, cached_bytes / row_bytes));
  return std::min(rows, simd::padded(divide_up(rows, bands), batch_rows));
}

}  // namespace

PlaneLayout::PlaneLayout(const Lattice& lattice, Boundary boundary, int columns, Index number_bytes)
    : width(columns),
      direction{0, 3 - lattice.slab_direction(), lattice.slab_direction()},
      nx(lattice.size[0]),
      ny(lattice.size[direction[1]]),
      nz(lattice.planes()),
      length_unit(finest_spacing(lattice)) {
  for (int k = 0; k < 3; ++k) {
    const bool extended = lattice.size[direction[k]] > 1;
    pinned[k] = extended && boundary == Boundary::dirichlet;
    reciprocal_spacing[k] = extended ? length_unit / lattice.spacing[direction[k]] : 0;
  }
  const Index line = 64 / number_bytes;  // Of the cache: the widest vector.
  run = simd::padded(nx, line);
  ghost_run = run + line;
  in_lanes = {pinned[0] || suits_lanes(nx, ny == 1 ? nz : ny), pinned[1] || suits_lanes(ny, nx)};
  const Index batch = 2 * line * simd::lanes() / simd::widest;
  const Index batch_rows = batch / std::gcd(batch, width), row_bytes = width * run * number_bytes;
  band_rows = choose_band_rows(ny, row_bytes, in_lanes[0] ? batch_rows : 2);
  // Whole batches while they stay in the cache; otherwise a lane or two is idle.
  const Index stacked = batch_rows * row_bytes <= 3 * cached_bytes ? batch_rows : 1;
  stack = in_lanes[0] && ny == 1 ? std::min(nz + 1, std::max(stacked, 2 * line / width)) : 1;
  mode_run = pinned[0] ? 2 * divide_up(nx, 2) : 2 * (nx / 2 + 1);
  strip_run = choose_strip_run(mode_run, ny, in_lanes[1], line);
  strips = divide_up(mode_run, strip_run);
  strip_length = simd::padded(ny * strip_run, line);
}

}  // namespace grainspec
