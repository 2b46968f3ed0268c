#include "spectral/cg/flux.hpp"
#include "spectral/row_unpacker.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

/// What the kernels read of a FluxBand, by value.
template <class Real>
struct BandRows {
  Index nx, ny, run, ghost_run, first_row, end_row;
  std::array<FluxWork<Real>, 2> work;
  std::array<Update, 2> update;
  std::array<Real*, 2> sites;

  explicit BandRows(const FluxBand<Real>& from)
      : nx(from.layout.nx),
        ny(from.layout.ny),
        run(from.layout.run),
        ghost_run(from.layout.ghost_run),
        first_row(from.band.first_row),
        end_row(from.band.end_row),
        work(from.work),
        update(from.update),
        sites(from.sites) {}

  [[nodiscard]] GRAINSPEC_INLINE Real* flux(int part, int k, int width) const {
    return work[part].flux + simd::widest_of<Real> + k * width * ghost_run;
  }
};

/// 1 / h_k, times the scheme's averaging weight.
template <class Real>
Vector3 weights_of(const FluxBand<Real>& band) {
  Vector3 weights = band.layout.reciprocal_spacing;
  for (double& weight : weights) weight *= band.scheme == Scheme::rotated ? 0.25 : 1;
  return weights;
}

/// Gives K in the plane's own directions, and a full tensor's entries times both their weights.
template <int Components, int Parts, class Real>
RowUnpacker<Components * Parts, Real> unpacker_of(const FluxBand<Real>& band, const Vector3& weights) {
  const PlaneLayout& layout = band.layout;
  RowUnpacker<Components * Parts, Real> unpacker{
      band.tensors.table.data(),
      band.tensors.index.data() + band.band.plane * layout.nx * layout.ny,
      band.unpacked_row,
      band.unpacked,
      layout.nx,
      layout.run};
  for (int part = 0; part < Parts; ++part)
    for (int i = 0; i < (Components == 1 ? 1 : 3); ++i)
      for (int j = 0; j <= i; ++j) {
        const int place = part * Components + symmetric_place(i, j);
        unpacker.order[place] = part * Components + symmetric_place(layout.direction[i], layout.direction[j]);
        unpacker.weight[place] = Components == 1 ? 1 : weights[i] * weights[j];
      }
  return unpacker;
}

/// sites = input * fresh + sites * old, in real or complex arithmetic.
template <int W, int D, int Parts, class Real>
GRAINSPEC_INLINE inline void enter(const PanelRows<W, D, Real> (&input)[Parts], const BandRows<Real>& rows,
                                   Index at) {
  if constexpr (Parts == 1) {
    input[0].enter(rows.sites[0] + at, rows.run, rows.update[0]);
  } else {
    const auto& [re, im] = rows.update;
    const auto old_re = PanelRows<W, D, Real>::stream(rows.sites[0] + at, rows.run);
    const auto old_im = PanelRows<W, D, Real>::stream(rows.sites[1] + at, rows.run);
    (input[0] * re.fresh + old_re * re.old + (input[1] * im.fresh + old_im * im.old) * (Pack<W, Real>{} - 1))
        .store(rows.sites[0] + at, rows.run);
    (input[0] * im.fresh + old_re * im.old + input[1] * re.fresh + old_im * re.old)
        .store(rows.sites[1] + at, rows.run);
  }
}

/// Each voxel of row y gives its flux to its corners, with the signs of the gradient.
template <int W, int D, Scheme Differences, int Parts, class Real>
GRAINSPEC_INLINE inline void spread_row(const BandRows<Real>& rows, Index y) {
  const Index run = rows.run, ghost_run = rows.ghost_run;
  for (int part = 0; part < Parts; ++part)
    for (int line = 0; line < 3 * D; ++line) {
      Real* flux = rows.flux(part, 0, D) + line * ghost_run;
      flux[-1] = flux[rows.nx - 1];
    }
  for (Index x = 0; x < rows.nx; x += W) {
    PanelRows<W, D, Real> upper[Parts];
    GRAINSPEC_UNROLL
    for (int part = 0; part < Parts; ++part) {
      GRAINSPEC_UNROLL
      for (int c = 0; c < D; ++c) {
        const auto q = [&](int k, int back) GRAINSPEC_INLINE {
          return load<W>(rows.flux(part, k, D) + c * ghost_run + x - back);
        };
        Real* own = rows.work[part].plane + (y * D + c) * run + x;
        Real* next_below = rows.work[part].rows + c * run + x;
        Real* next_above = next_below + D * run;
        simd::prefetch(own);
        const Pack<W, Real> along_x = q(0, 1) - q(0, 0);
        if (Differences == Scheme::forward) {
          upper[part].column[c] = load<W>(own) + q(2, 0);
          store(own, (along_x + load<W>(next_below)) - (q(1, 0) + q(2, 0)));
          store(next_below, q(1, 0));
        } else {
          const Pack<W, Real> along_y = q(1, 1) + q(1, 0), along_z = q(2, 1) + q(2, 0);
          upper[part].column[c] = (load<W>(own) + load<W>(next_above)) + (along_x - along_y + along_z);
          store(own, load<W>(next_below) + (along_x - along_y - along_z));
          store(next_below, along_x + along_y - along_z);
          store(next_above, along_x + along_y + along_z);
        }
      }
    }
    enter<W, D, Parts>(upper, rows, y * D * run + x);
  }
}

/// Updates rows of the sites with `input`, [part][y][column][run], which is cleared.
template <int Parts, class Real>
void enter_and_clear(const BandRows<Real>& rows, int width, std::array<Real*, 2> input, Index count) {
  run_on_columns<Real>(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index y = 0; y < count; ++y)
      for (Index x = 0; x < rows.nx; x += W) {
        const Index at = y * D * rows.run + x;
        PanelRows<W, D, Real> taken[Parts];
        for (int part = 0; part < Parts; ++part) {
          taken[part] = PanelRows<W, D, Real>::load(input[part] + at, rows.run);
          PanelRows<W, D, Real>{}.store(input[part] + at, rows.run);
        }
        enter<W, D, Parts>(taken, rows, at);
      }
  });
}

/// The last row of voxels has the first row of sites for its next.
template <int Parts, class Real>
void wrap_rows(BandRows<Real> rows, int width) {
  if (rows.end_row < rows.ny) return;
  const Index row = width * rows.run;
  std::array<Real*, 2> above{};
  for (int part = 0; part < Parts; ++part) {
    const FluxWork<Real>& work = rows.work[part];
    for (Index i = 0; i < row; ++i) work.plane[i] += std::exchange(work.rows[i], 0);
    above[part] = work.rows + row;
    rows.update[part].old = part == 0 ? RealTensor::identity() : RealTensor{};
  }
  enter_and_clear<Parts>(rows, width, above, 1);
}

/// The differences along x, y and z of W voxels, without their weights.
template <int W, Scheme Differences, class Real>
GRAINSPEC_INLINE inline std::array<Pack<W, Real>, 3> slopes(const Real* here, const Real* above,
                                                            Index next_row) {
  const auto corner = [&](int i, int j, int k)
                          GRAINSPEC_INLINE { return load<W>((k == 0 ? here : above) + j * next_row + i); };
  if (Differences == Scheme::forward)
    return {corner(1, 0, 0) - corner(0, 0, 0), corner(0, 1, 0) - corner(0, 0, 0),
            corner(0, 0, 1) - corner(0, 0, 0)};
  // The four diagonals of the voxel.
  const Pack<W, Real> a = corner(1, 1, 1) - corner(0, 0, 0), b = corner(0, 0, 1) - corner(1, 1, 0);
  const Pack<W, Real> c = corner(1, 0, 1) - corner(0, 1, 0), d = corner(0, 1, 1) - corner(1, 0, 0);
  return {(a - b) + (c - d), (a - b) - (c - d), (a + b) + (c + d)};
}

template <Scheme Differences, int Components, int Parts, class Real>
void apply(const FluxBand<Real>& band, std::array<const Real*, 2> here, std::array<const Real*, 2> above) {
  const BandRows<Real> rows(band);
  const Vector3 weights = weights_of(band);
  const Vector3 squares{weights[0] * weights[0], weights[1] * weights[1], weights[2] * weights[2]};
  const auto unpacker = unpacker_of<Components, Parts>(band, weights);
  run_on_columns<Real>(band.layout.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index y = rows.first_row; y < rows.end_row; ++y) {
      unpacker.unpack(y);
      const Index next_row = (y + 1 == rows.ny ? -y : 1) * D * rows.ghost_run;
      for (Index x = 0; x < rows.nx; x += W) {
        GRAINSPEC_UNROLL
        for (int c = 0; c < D; ++c) {
          const Index at = (y * D + c) * rows.ghost_run + x;
          std::array<Pack<W, Real>, 3> slope[Parts];
          // Row k of one part of K, times one part of the slope.
          const auto product = [&](int k, int of_tensor, int of_slope) GRAINSPEC_INLINE {
            const Real* tensor = unpacker.unpacked + of_tensor * Components * rows.run + x;
            const std::array<Pack<W, Real>, 3>& g = slope[of_slope];
            if (Components == 1) return load<W>(tensor) * static_cast<Real>(squares[k]) * g[k];
            return load<W>(tensor + symmetric_place(k, 0) * rows.run) * g[0] +
                   load<W>(tensor + symmetric_place(k, 1) * rows.run) * g[1] +
                   load<W>(tensor + symmetric_place(k, 2) * rows.run) * g[2];
          };
          GRAINSPEC_UNROLL
          for (int part = 0; part < Parts; ++part) {
            simd::prefetch(above[part] + at);
            slope[part] = slopes<W, Differences>(here[part] + at, above[part] + at, next_row);
          }
          GRAINSPEC_UNROLL
          for (int k = 0; k < 3; ++k) {
            constexpr int im = Parts - 1;
            Pack<W, Real> flux[Parts] = {product(k, 0, 0)};
            if (Parts == 2) {
              flux[0] -= product(k, im, im);
              flux[im] = product(k, 0, im) + product(k, im, 0);
            }
            GRAINSPEC_UNROLL
            for (int part = 0; part < Parts; ++part)
              store(rows.flux(part, k, D) + c * rows.ghost_run + x, flux[part]);
          }
        }
      }
      spread_row<W, D, Differences, Parts>(rows, y);
    }
  });
  wrap_rows<Parts>(rows, band.layout.width);
}

template <Scheme Differences, int Parts, class Real>
void spread(const BandRows<Real>& rows, int width, Index y) {
  run_on_columns<Real>(
      width, [=]<int W, int D>() GRAINSPEC_INLINE { spread_row<W, D, Differences, Parts>(rows, y); });
}

template <Scheme Differences, int Components, int Parts, class Real>
void load_columns(const FluxBand<Real>& band, int first_direction) {
  const BandRows<Real> rows(band);
  const PlaneLayout& layout = band.layout;
  const Vector3 weights = weights_of(band);
  const auto unpacker = unpacker_of<Components, Parts>(band, {1, 1, 1});
  for (Index y = rows.first_row; y < rows.end_row; ++y) {
    unpacker.unpack(y);
    for (int line = 0; line < Parts * 3 * layout.width; ++line) {
      const int c = line % layout.width, k = line / layout.width % 3, part = line / layout.width / 3;
      const int along = layout.direction[first_direction + c];  // That permutation is its own inverse.
      const Real* tensor =
          band.unpacked + (part * Components + (Components == 1 ? 0 : symmetric_place(k, along))) * rows.run;
      const double weight = Components == 1 && k != along ? 0 : weights[k];
      Real* flux = rows.flux(part, k, layout.width) + c * rows.ghost_run;
      for (Index x = 0; x < rows.run; ++x) flux[x] = static_cast<Real>(weight * tensor[x]);
    }
    spread<Differences, Parts>(rows, layout.width, y);
  }
  wrap_rows<Parts>(rows, layout.width);
}

/// Calls kernel<Scheme, Components, Parts>() for the band's own.
template <class Kernel, class Real>
auto specialised(const FluxBand<Real>& band, const Kernel& kernel) {
  const auto with_scheme = [&]<int Components, int Parts>() {
    return band.scheme == Scheme::forward ? kernel.template operator()<Scheme::forward, Components, Parts>()
                                          : kernel.template operator()<Scheme::rotated, Components, Parts>();
  };
  const bool isotropic = band.tensors.components == 1;
  if (band.tensors.parts == 1)
    return isotropic ? with_scheme.template operator()<1, 1>() : with_scheme.template operator()<6, 1>();
  return isotropic ? with_scheme.template operator()<1, 2>() : with_scheme.template operator()<6, 2>();
}

}  // namespace

template <class Real>
void apply_flux(const FluxBand<Real>& band, std::array<const Real*, 2> here,
                std::array<const Real*, 2> above) {
  specialised(band, [&]<Scheme S, int C, int P>() { apply<S, C, P>(band, here, above); });
}

template <class Real>
void load_flux(const FluxBand<Real>& band, int first_direction) {
  specialised(band, [&]<Scheme S, int C, int P>() { load_columns<S, C, P>(band, first_direction); });
}

template <class Real>
void finish_flux(const FluxBand<Real>& band) {
  const std::array planes{band.work[0].plane, band.work[1].plane};
  if (band.tensors.parts == 1)
    return enter_and_clear<1>(BandRows(band), band.layout.width, planes, band.layout.ny);
  enter_and_clear<2>(BandRows(band), band.layout.width, planes, band.layout.ny);
}

template void apply_flux(const FluxBand<double>&, std::array<const double*, 2>, std::array<const double*, 2>);
template void load_flux(const FluxBand<double>&, int);
template void finish_flux(const FluxBand<double>&);

template void apply_flux(const FluxBand<float>&, std::array<const float*, 2>, std::array<const float*, 2>);
template void load_flux(const FluxBand<float>&, int);
template void finish_flux(const FluxBand<float>&);

}  // namespace grainspec
