#include "lattice/columns.hpp"
#include "spectral/cg/overlap.hpp"

namespace grainspec {

template <class Real>
RealTensor overlap_of_rows(const PlaneLayout& layout, const Real* potential, const Real* sites,
                           Index first_row, Index end_row) {
  const Index nx = layout.nx, run = layout.run, ghost_run = layout.ghost_run;
  return run_on_columns(layout.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    const Index last = (nx - 1) / W * W;
    simd::Pack<W> in_row{};  // The lanes of the last pack that are sites.
    for (int lane = 0; lane < W; ++lane) in_row[lane] = last + lane < nx ? 1 : 0;
    simd::Pack<W> sums[D][D] = {};
    const auto add = [&sums](const PanelRows<W, D>& a, const PanelRows<W, D>& b) GRAINSPEC_INLINE {
      GRAINSPEC_UNROLL
      for (int i = 0; i < D; ++i) {
        GRAINSPEC_UNROLL
        for (int j = 0; j < D; ++j) sums[i][j] += a.column[i] * b.column[j];
      }
    };
    for (Index y = first_row; y < end_row; ++y) {
      const Real *phi = potential + y * D * ghost_run, *s = sites + y * D * run;
      for (Index x = 0; x < last; x += W)
        add(PanelRows<W, D>::load(phi + x, ghost_run), PanelRows<W, D>::load(s + x, run));
      add(PanelRows<W, D>::load(phi + last, ghost_run) * in_row, PanelRows<W, D>::load(s + last, run));
    }
    RealTensor overlap;
    for (int i = 0; i < D; ++i)
      for (int j = 0; j < D; ++j) overlap(i, j) = simd::sum(sums[i][j]);
    return overlap;
  });
}

template RealTensor overlap_of_rows(const PlaneLayout&, const double*, const double*, Index, Index);

template RealTensor overlap_of_rows(const PlaneLayout&, const float*, const float*, Index, Index);

}  // namespace grainspec
