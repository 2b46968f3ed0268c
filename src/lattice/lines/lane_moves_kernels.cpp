#include "base/shuffles.hpp"
#include "lattice/lines/lane_moves.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

/// square[i] = place x + i of the rows first ... first + W - 1.
template <int W, class Real>
GRAINSPEC_INLINE inline void read_square(Rows<const Real> rows, Index first, Index count, Index x,
                                         Pack<W, Real> (&square)[W]) {
  GRAINSPEC_UNROLL
  for (int i = 0; i < W; ++i) square[i] = first + i < count ? load<W>(rows[first + i] + x) : Pack<W, Real>{};
  simd::transpose(square);
}

template <int W, class Real>
GRAINSPEC_INLINE inline void write_square(Pack<W, Real> (&square)[W], Rows<Real> rows, Index first,
                                          Index count, Index x) {
  simd::transpose(square);
  GRAINSPEC_UNROLL
  for (int i = 0; i < W; ++i)
    if (first + i < count) store(rows[first + i] + x, square[i]);
}

/// Calls body<W>(count, point, sign, x) along the route, with a constant count for a whole batch.
template <class Real, class Body>
void for_squares(const Route<Real>& route, Index count, const Body& body) {
  const Index length = route.length;
  const Index* const point = route.point.data();
  const Real* const sign = route.sign.data();
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    if (count >= 2 * W)
      for (Index x = 0; x < length; x += W) body.template operator()<W>(2 * W, point + x, sign + x, x);
    else
      for (Index x = 0; x < length; x += W) body.template operator()<W>(count, point + x, sign + x, x);
  });
}

}  // namespace

template <class Real>
void rows_to_points(Rows<const Real> rows, Index count, const Route<Real>& route, Real* points) {
  for_squares(route, count,
              [=]<int W>(Index lines, const Index* point, const Real*, Index x) GRAINSPEC_INLINE {
                GRAINSPEC_UNROLL
                for (int part = 0; part < 2 * W; part += W) {
                  Pack<W, Real> square[W];
                  read_square<W>(rows, part, lines, x, square);
                  GRAINSPEC_UNROLL
                  for (int i = 0; i < W; ++i) store(points + 2 * W * point[i] + part, square[i]);
                }
              });
}

template <class Real>
void points_to_rows(const Real* points, const Route<Real>& route, Rows<Real> rows, Index count) {
  for_squares(route, count,
              [=]<int W>(Index lines, const Index* point, const Real* sign, Index x) GRAINSPEC_INLINE {
                GRAINSPEC_UNROLL
                for (int part = 0; part < 2 * W; part += W) {
                  Pack<W, Real> square[W];
                  GRAINSPEC_UNROLL
                  for (int i = 0; i < W; ++i) square[i] = load<W>(points + 2 * W * point[i] + part) * sign[i];
                  write_square<W>(square, rows, part, lines, x);
                }
              });
}

template <class Real>
void untangle_points(const Real* points, const Route<Real>& route, Rows<Real> modes, Index count) {
  for_squares(route, count,
              [=]<int W>(Index lines, const Index* point, const Real*, Index x) GRAINSPEC_INLINE {
                GRAINSPEC_UNROLL
                for (int part = 0; part < 2 * W; part += W) {
                  Pack<W, Real> square[W];
                  GRAINSPEC_UNROLL
                  for (int i = 0; i < W; i += 2) {
                    const auto up = Point<W, Real>::load(points, point[i]),
                               down = Point<W, Real>::load(points, point[i + 1]);
                    square[i] = part == 0 ? up.re + down.re : up.im + down.im;
                    square[i + 1] = part == 0 ? up.im - down.im : down.re - up.re;
                  }
                  write_square<W>(square, modes, part, lines, x);
                }
              });
}

template <class Real>
void tangle_points(Rows<const Real> modes, Index count, const Route<Real>& route, Real* points) {
  for_squares(route, count,
              [=]<int W>(Index lines, const Index* point, const Real*, Index x) GRAINSPEC_INLINE {
                using P = Point<W, Real>;
                Pack<W, Real> a[W], b[W];
                read_square<W>(modes, 0, lines, x, a);
                read_square<W>(modes, W, lines, x, b);
                GRAINSPEC_UNROLL
                for (int i = 0; i < W; i += 2) {
                  const P real{a[i], b[i]}, imaginary{a[i + 1], b[i + 1]};
                  if (point[i] == point[i + 1]) {
                    (real + real).store(points, point[i]);
                  } else {
                    real.plus_i(imaginary).store(points, point[i]);
                    real.minus_i(imaginary).store(points, point[i + 1]);
                  }
                }
              });
}

template <class Real>
void columns_to_points(Rows<const Real> rows, Index count, bool complex, const Route<Real>& route,
                       Real* points) {
  const Index length = route.length;
  const Index* const point = route.point.data();
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    constexpr int tile = simd::tile_lanes<Pack<W, Real>>;
    for (Index y = 0; y < length; ++y) {
      Point<W, Real> z{load<W>(rows[y]), count > W ? load<W>(rows[y] + W) : Pack<W, Real>{}};
      if (complex)
        z = {simd::shuffle<simd::unzip_in_tiles<tile, 0>>(z.re, z.im),
             simd::shuffle<simd::unzip_in_tiles<tile, 1>>(z.re, z.im)};
      z.store(points, point[y]);
    }
  });
}

template <class Real>
void points_to_columns(const Real* points, const Route<Real>& route, bool complex, Rows<Real> rows,
                       Index count) {
  const Index length = route.length;
  const Index* const point = route.point.data();
  const Real* const sign = route.sign.data();
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    constexpr int tile = simd::tile_lanes<Pack<W, Real>>;
    for (Index y = 0; y < length; ++y) {
      auto z = Point<W, Real>::load(points, point[y]) * sign[y];
      if (complex)
        z = {simd::shuffle<simd::zip_in_tiles<tile, 0>>(z.re, z.im),
             simd::shuffle<simd::zip_in_tiles<tile, 1>>(z.re, z.im)};
      store(rows[y], z.re);
      if (count > W) store(rows[y] + W, z.im);
    }
  });
}

template void rows_to_points(Rows<const double>, Index, const Route<double>&, double*);
template void points_to_rows(const double*, const Route<double>&, Rows<double>, Index);
template void untangle_points(const double*, const Route<double>&, Rows<double>, Index);
template void tangle_points(Rows<const double>, Index, const Route<double>&, double*);
template void columns_to_points(Rows<const double>, Index, bool, const Route<double>&, double*);
template void points_to_columns(const double*, const Route<double>&, bool, Rows<double>, Index);

template void rows_to_points(Rows<const float>, Index, const Route<float>&, float*);
template void points_to_rows(const float*, const Route<float>&, Rows<float>, Index);
template void untangle_points(const float*, const Route<float>&, Rows<float>, Index);
template void tangle_points(Rows<const float>, Index, const Route<float>&, float*);
template void columns_to_points(Rows<const float>, Index, bool, const Route<float>&, float*);
template void points_to_columns(const float*, const Route<float>&, bool, Rows<float>, Index);

}  // namespace grainspec
