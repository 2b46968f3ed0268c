#include "base/shuffles.hpp"
#include "spectral/recurrence/stencils.hpp"
#include "spectral/row_unpacker.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

/// Gives a row's axes as n_k / h_k times the scheme's averaging weight.
template <class Real>
RowUnpacker<3, Real> unpacker_of(const PlaneLayout& layout, Scheme scheme, PlaneAxes<Real> axes) {
  RowUnpacker<3, Real> unpacker{reinterpret_cast<const double*>(axes.axes),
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
template <class Real>
struct DivergenceRow {
  const Real* axis;
  const Real* u;
  Real* row_carry;
  Real* plane_carry;
  Real* out;
  Index nx, run;
};

/// With q = n u / h, each site gets q_k from the voxel before it along k, less its own.
template <int W, class Real>
GRAINSPEC_INLINE inline void forward_divergence(const DivergenceRow<Real>& row) {
  Pack<W, Real> before = Pack<W, Real>{} + row.axis[row.nx - 1] * row.u[row.nx - 1];
  for (Index x = 0; x < row.nx; x += W) {
    simd::prefetch(row.u + x);
    simd::prefetch(row.plane_carry + x);
    const Pack<W, Real> u = load<W>(row.u + x);
    const Pack<W, Real> qx = u * load<W>(row.axis + x);
    const Pack<W, Real> qy = u * load<W>(row.axis + row.run + x);
    const Pack<W, Real> qz = u * load<W>(row.axis + 2 * row.run + x);
    store(row.out + x, (simd::shuffle<simd::one_back>(before, qx) - qx) + (load<W>(row.row_carry + x) - qy) +
                           (load<W>(row.plane_carry + x) - qz));
    store(row.row_carry + x, qy);
    store(row.plane_carry + x, qz);
    before = qx;
  }
}

/// Each voxel gives +-q_x +-q_y +-q_z to its eight corners: summed along x, then y, then z.
/// In a plane of one row, the row before is the row itself.
template <int W, bool OneRow, class Real>
GRAINSPEC_INLINE inline void rotated_divergence(const DivergenceRow<Real>& row) {
  Pack<W, Real> before[3];
  GRAINSPEC_UNROLL
  for (int k = 0; k < 3; ++k)
    before[k] = Pack<W, Real>{} + row.axis[k * row.run + row.nx - 1] * row.u[row.nx - 1];
  for (Index x = 0; x < row.nx; x += W) {
    simd::prefetch(row.u + x);
    simd::prefetch(row.plane_carry + x);
    Pack<W, Real> along_x[3];
    GRAINSPEC_UNROLL
    for (int k = 0; k < 3; ++k) {
      const Pack<W, Real> q = load<W>(row.u + x) * load<W>(row.axis + k * row.run + x);
      along_x[k] = simd::shuffle<simd::one_back>(before[k], q) + (k == 0 ? -q : q);
      before[k] = q;
    }
    const Pack<W, Real> in_plane =
        along_x[0] + (OneRow ? along_x[0] : load<W>(row.row_carry + x) - along_x[1]);
    const Pack<W, Real> normal = along_x[2] + (OneRow ? along_x[2] : load<W>(row.row_carry + row.run + x));
    if (!OneRow) {
      store(row.row_carry + x, along_x[0] + along_x[1]);
      store(row.row_carry + row.run + x, along_x[2]);
    }
    store(row.out + x, in_plane - normal + load<W>(row.plane_carry + x));
    store(row.plane_carry + x, in_plane + normal);
  }
}

template <Scheme Differences, class Real>
RealTensor gradient(const PlaneLayout& layout, PlaneAxes<Real> axes, Band band, const Real* here,
                    const Real* above, const Update& update, Real* u) {
  const auto unpacker = unpacker_of(layout, Differences, axes);
  const Index nx = layout.nx, ny = layout.ny, run = layout.run, ghost_run = layout.ghost_run;
  return run_on_columns<Real>(layout.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    GramSum<W, D, Real> gram;
    for (Index y = band.first_row; y < band.end_row; ++y) {
      unpacker.unpack(y);
      const Index row = y * D * ghost_run;
      const Index next_row = y + 1 == ny ? 0 : row + D * ghost_run;
      for (Index x = 0; x < nx; x += W) {
        const Pack<W, Real> wx = load<W>(axes.unpacked + x);
        const Pack<W, Real> wy = load<W>(axes.unpacked + run + x);
        const Pack<W, Real> wz = load<W>(axes.unpacked + 2 * run + x);
        PanelRows<W, D, Real> slope;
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

template <class Real>
void divergence_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes<Real> axes, Band band, const Real* u,
                     Carries<Real> carries, Real* rows) {
  const auto unpacker = unpacker_of(layout, scheme, axes);
  const Index nx = layout.nx, ny = layout.ny, run = layout.run, width = layout.width;
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    // Row -1 is the last row. It is run for its row carries alone.
    for (Index y = band.first_row == 0 && ny > 1 ? -1 : band.first_row; y < band.end_row; ++y) {
      const Index wrapped = y < 0 ? ny - 1 : y;
      unpacker.unpack(wrapped);
      for (Index c = 0; c < width; ++c) {
        const Index at = (wrapped * width + c) * run;
        Real* spare = carries.rows + 2 * width * run;
        const DivergenceRow<Real> row{axes.unpacked,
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

template <class Real>
RealTensor gradient_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes<Real> axes, Band band,
                         const Real* here, const Real* above, const Update& update, Real* u) {
  return scheme == Scheme::forward ? gradient<Scheme::forward>(layout, axes, band, here, above, update, u)
                                   : gradient<Scheme::rotated>(layout, axes, band, here, above, update, u);
}

template void divergence_band(const PlaneLayout&, Scheme, PlaneAxes<double>, Band, const double*,
                              Carries<double>, double*);
template RealTensor gradient_band(const PlaneLayout&, Scheme, PlaneAxes<double>, Band, const double*,
                                  const double*, const Update&, double*);

template void divergence_band(const PlaneLayout&, Scheme, PlaneAxes<float>, Band, const float*,
                              Carries<float>, float*);
template RealTensor gradient_band(const PlaneLayout&, Scheme, PlaneAxes<float>, Band, const float*,
                                  const float*, const Update&, float*);

}  // namespace grainspec
