#include <bit>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/shuffles.hpp"
#include "spectral/recurrence/stencils.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

/// Bit i tells whether a[i] differs from b[i], for up to 64 entries.
GRAINSPEC_INLINE inline std::uint64_t differences(const std::uint32_t* a, const std::uint32_t* b,
                                                  Index count) {
  std::uint64_t bits = 0;
  Index i = 0;
#ifdef __SSE2__
  const auto four = [](const std::uint32_t* at)
                        GRAINSPEC_INLINE { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); };
  for (; i + 4 <= count; i += 4) {
    const std::uint64_t same = _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(four(a + i), four(b + i))));
    bits |= (same ^ 0xF) << i;
  }
#endif
  for (; i < count; ++i) bits |= std::uint64_t{a[i] != b[i]} << i;
  return bits;
}

/// Spreads a row's axes over the lanes, as n_k / h_k times the scheme's averaging weight.
class AxisUnpacker {
 public:
  AxisUnpacker(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes)
      : axes_(axes), direction_(layout.direction), nx_(layout.nx), run_(layout.run) {
    GRAINSPEC_UNROLL
    for (int k = 0; k < 3; ++k)
      weight_[k] = layout.reciprocal_spacing[k] * (scheme == Scheme::rotated ? 0.25 : 1);
  }

  /// Within a grain a row repeats the last one, so only the sites that differ are looked up.
  GRAINSPEC_INLINE void unpack(Index y) const {
    const std::uint32_t* row = axes_.index + y * nx_;
    const std::uint32_t* last = std::exchange(*axes_.unpacked_row, row);
    constexpr Index in_cache_line = 16;
    for (Index x = 0; x < nx_; x += in_cache_line) simd::prefetch(row + x);
    for (Index first = 0; first < nx_; first += 64) {
      const Index count = std::min<Index>(64, nx_ - first);
      std::uint64_t changed =
          last == nullptr ? ~std::uint64_t{} >> (64 - count) : differences(row + first, last + first, count);
      for (; changed != 0; changed &= changed - 1) {
        const Index x = first + std::countr_zero(changed);
        const Vector3& axis = axes_.axes[row[x]];
        GRAINSPEC_UNROLL
        for (int k = 0; k < 3; ++k) axes_.unpacked[k * run_ + x] = axis[direction_[k]] * weight_[k];
      }
    }
  }

 private:
  PlaneAxes axes_;
  std::array<int, 3> direction_;
  Vector3 weight_{};
  Index nx_, run_;
};

/// One column of one row of voxels, and where it takes and leaves its carries.
struct DivergenceRow {
  const double* axis;
  const double* u;
  double* row_carry;
  double* plane_carry;
  double* out;
  Index nx, run;
};

/// With q = n u / h, each site gets q_k from the voxel before it along k, less its own.
template <int W>
GRAINSPEC_INLINE inline void forward_divergence(const DivergenceRow& row) {
  Pack<W> before = Pack<W>{} + row.axis[row.nx - 1] * row.u[row.nx - 1];
  for (Index x = 0; x < row.nx; x += W) {
    simd::prefetch(row.u + x);
    simd::prefetch(row.plane_carry + x);
    const Pack<W> u = load<W>(row.u + x);
    const Pack<W> qx = u * load<W>(row.axis + x);
    const Pack<W> qy = u * load<W>(row.axis + row.run + x);
    const Pack<W> qz = u * load<W>(row.axis + 2 * row.run + x);
    store(row.out + x, (simd::shuffle<simd::one_back>(before, qx) - qx) + (load<W>(row.row_carry + x) - qy) +
                           (load<W>(row.plane_carry + x) - qz));
    store(row.row_carry + x, qy);
    store(row.plane_carry + x, qz);
    before = qx;
  }
}

/// Each voxel gives +-q_x +-q_y +-q_z to its eight corners: summed along x, then y, then z.
/// In a plane of one row, the row before is the row itself.
template <int W, bool OneRow>
GRAINSPEC_INLINE inline void rotated_divergence(const DivergenceRow& row) {
  Pack<W> before[3];
  GRAINSPEC_UNROLL
  for (int k = 0; k < 3; ++k) before[k] = Pack<W>{} + row.axis[k * row.run + row.nx - 1] * row.u[row.nx - 1];
  for (Index x = 0; x < row.nx; x += W) {
    simd::prefetch(row.u + x);
    simd::prefetch(row.plane_carry + x);
    Pack<W> along_x[3];
    GRAINSPEC_UNROLL
    for (int k = 0; k < 3; ++k) {
      const Pack<W> q = load<W>(row.u + x) * load<W>(row.axis + k * row.run + x);
      along_x[k] = simd::shuffle<simd::one_back>(before[k], q) + (k == 0 ? -q : q);
      before[k] = q;
    }
    const Pack<W> in_plane = along_x[0] + (OneRow ? along_x[0] : load<W>(row.row_carry + x) - along_x[1]);
    const Pack<W> normal = along_x[2] + (OneRow ? along_x[2] : load<W>(row.row_carry + row.run + x));
    if (!OneRow) {
      store(row.row_carry + x, along_x[0] + along_x[1]);
      store(row.row_carry + row.run + x, along_x[2]);
    }
    store(row.out + x, in_plane - normal + load<W>(row.plane_carry + x));
    store(row.plane_carry + x, in_plane + normal);
  }
}

template <Scheme Differences>
RealTensor gradient(const PlaneLayout& layout, PlaneAxes axes, SplitPoisson::Band band, const double* here,
                    const double* above, const Update& update, double* u) {
  const AxisUnpacker unpacker(layout, Differences, axes);
  const Index nx = layout.nx, ny = layout.ny, run = layout.run, ghost_run = layout.ghost_run;
  return run_on_columns(layout.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    GramSum<W, D> gram;
    for (Index y = band.first_row; y < band.end_row; ++y) {
      unpacker.unpack(y);
      const Index row = y * D * ghost_run;
      const Index next_row = y + 1 == ny ? 0 : row + D * ghost_run;
      for (Index x = 0; x < nx; x += W) {
        const Pack<W> wx = load<W>(axes.unpacked + x);
        const Pack<W> wy = load<W>(axes.unpacked + run + x);
        const Pack<W> wz = load<W>(axes.unpacked + 2 * run + x);
        PanelRows<W, D> slope;
        GRAINSPEC_UNROLL
        for (int c = 0; c < D; ++c) {
          simd::prefetch(above + next_row + c * ghost_run + x);
          const auto corner = [&](int i, int j, int k) GRAINSPEC_INLINE {
            return load<W>((k == 0 ? here : above) + (j == 0 ? row : next_row) + c * ghost_run + x + i);
          };
          if (Differences == Scheme::forward)
            slope.column[c] = wx * (corner(1, 0, 0) - corner(0, 0, 0)) +
                              wy * (corner(0, 1, 0) - corner(0, 0, 0)) +
                              wz * (corner(0, 0, 1) - corner(0, 0, 0));
          else  // The four diagonals of the voxel.
            slope.column[c] = (wz + (wx + wy)) * (corner(1, 1, 1) - corner(0, 0, 0)) +
                              (wz - (wx + wy)) * (corner(0, 0, 1) - corner(1, 1, 0)) +
                              (wz + (wx - wy)) * (corner(1, 0, 1) - corner(0, 1, 0)) +
                              (wz - (wx - wy)) * (corner(0, 1, 1) - corner(1, 0, 0));
        }
        gram.add(slope.enter(u + y * D * run + x, run, update));
      }
    }
    return gram.total();
  });
}

}  // namespace

void divergence_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes, SplitPoisson::Band band,
                     const double* u, Carries carries, double* rows) {
  const AxisUnpacker unpacker(layout, scheme, axes);
  const Index nx = layout.nx, ny = layout.ny, run = layout.run, width = layout.width;
  simd::run([=]<int W>() GRAINSPEC_INLINE {
    // Row -1 is the last row. It is run for its row carries alone.
    for (Index y = band.first_row == 0 && ny > 1 ? -1 : band.first_row; y < band.end_row; ++y) {
      const Index wrapped = y < 0 ? ny - 1 : y;
      unpacker.unpack(wrapped);
      for (Index c = 0; c < width; ++c) {
        const Index at = (wrapped * width + c) * run;
        double* spare = carries.rows + 2 * width * run;
        const DivergenceRow row{axes.unpacked,
                                u + at,
                                carries.rows + 2 * c * run,
                                y < 0 ? spare : carries.plane + at,
                                y < 0 ? spare + run : rows + at - band.first_row * width * run,
                                nx,
                                run};
        if (scheme == Scheme::forward)
          forward_divergence<W>(row);
        else if (ny == 1)
          rotated_divergence<W, true>(row);
        else
          rotated_divergence<W, false>(row);
      }
    }
  });
}

RealTensor gradient_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes, SplitPoisson::Band band,
                         const double* here, const double* above, const Update& update, double* u) {
  return scheme == Scheme::forward ? gradient<Scheme::forward>(layout, axes, band, here, above, update, u)
                                   : gradient<Scheme::rotated>(layout, axes, band, here, above, update, u);
}

}  // namespace grainspec
