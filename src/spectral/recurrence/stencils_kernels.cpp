#include "base/shuffles.hpp"
#include "spectral/recurrence/stencils.hpp"
#include "spectral/row_unpacker.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

/// Gives a row's axes as n_k / h_k times the scheme's averaging weight.
RowUnpacker<3> unpacker_of(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes) {
  RowUnpacker<3> unpacker{reinterpret_cast<const double*>(axes.axes),
                          axes.index,
                          axes.unpacked_row,
                          axes.unpacked,
                          layout.nx,
                          layout.run,
                          layout.direction,
                          layout.reciprocal_spacing};
  for (double& weight : unpacker.weight) weight *= scheme == Scheme::rotated ? 0.25 : 1;
  return unpacker;
}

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
  const auto unpacker = unpacker_of(layout, Differences, axes);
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
  const auto unpacker = unpacker_of(layout, scheme, axes);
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
