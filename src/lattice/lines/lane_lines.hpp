#pragma once

#include <algorithm>
#include <numeric>

#include "base/aligned_array.hpp"
#include "lattice/lines/lane_moves.hpp"
#include "lattice/lines/lane_sines.hpp"

/// Transforms across the lanes, a batch of lines at a time.
/// What lies beyond a row's end goes to a spare point behind the work space, and comes from one that is zero.
namespace grainspec {

/// The points of the indices 0, -1, -2 ...: those turn a Fourier transform into its inverse.
[[nodiscard]] inline std::vector<Index> negated(std::vector<Index> points) {
  std::reverse(points.begin() + 1, points.end());
  return points;
}

/// The points of k and -k in turn, for k = 0 ... n / 2.
[[nodiscard]] inline std::vector<Index> with_mirrors(const std::vector<Index>& points) {
  std::vector<Index> pairs;
  for (std::size_t k = 0; 2 * k <= points.size(); ++k)
    pairs.insert(pairs.end(), {points[k], points[(points.size() - k) % points.size()]});
  return pairs;
}

template <class Real>
class LaneRows final : public LineTransform<Real> {
 public:
  explicit LaneRows(Index length)
      : fft_(length),
        work_(point_numbers<Real>(fft_.points() + 2)),
        from_sites_(fft_.entry(), fft_.points() + 1),
        to_modes_(with_mirrors(fft_.exit()), fft_.points()),
        from_modes_(with_mirrors(fft_.entry()), fft_.points() + 1),
        to_sites_(negated(fft_.exit()), fft_.points()) {}

  void forward(Rows<const Real> sites, Rows<Real> modes, Index count) override {
    for (Index row = 0; row < count; row += point_numbers<Real>(1)) {
      rows_to_points({sites[row], sites.run}, count - row, from_sites_, work_.data());
      fft_(work_.data());
      untangle_points(work_.data(), to_modes_, {modes[row], modes.run}, count - row);
    }
  }

  void backward(Rows<const Real> modes, Rows<Real> sites, Index count) override {
    for (Index row = 0; row < count; row += point_numbers<Real>(1)) {
      tangle_points({modes[row], modes.run}, count - row, from_modes_, work_.data());
      fft_(work_.data());
      points_to_rows(work_.data(), to_sites_, {sites[row], sites.run}, count - row);
    }
  }

 private:
  LaneFft<Real> fft_;
  Aligned<Real> work_;
  Route<Real> from_sites_, to_modes_, from_modes_, to_sites_;
};

template <class Real>
class LaneColumns final : public LineTransform<Real> {
 public:
  explicit LaneColumns(Index length)
      : fft_(length),
        work_(point_numbers<Real>(fft_.points())),
        in_(fft_.entry(), 0),
        to_modes_(fft_.exit(), 0),
        to_sites_(negated(fft_.exit()), 0) {}

  void forward(Rows<const Real> sites, Rows<Real> modes, Index count) override {
    apply(sites, to_modes_, modes, count);
  }
  void backward(Rows<const Real> modes, Rows<Real> sites, Index count) override {
    apply(modes, to_sites_, sites, count);
  }

 private:
  void apply(Rows<const Real> from, const Route<Real>& out, Rows<Real> to, Index count) {
    for (Index x = 0; x < count; x += point_numbers<Real>(1)) {
      columns_to_points({from.first + x, from.run}, count - x, true, in_, work_.data());
      fft_(work_.data());
      points_to_columns(work_.data(), out, true, {to.first + x, to.run}, count - x);
    }
  }

  LaneFft<Real> fft_;
  Aligned<Real> work_;
  Route<Real> in_, to_modes_, to_sites_;
};

/// The sine transform is its own transpose.
template <class Real, bool AlongRows>
class SineLines final : public LineTransform<Real> {
 public:
  explicit SineLines(Index length)
      : sines_(length),
        work_(point_numbers<Real>(sines_.points() + 1)),
        in_(in_order(length), sines_.points()),
        out_(sines_.exit(), 0, sines_.sign()) {}

  void forward(Rows<const Real> from, Rows<Real> to, Index count) override {
    for (Index i = 0; i < count; i += point_numbers<Real>(1)) {
      if (AlongRows)
        rows_to_points({from[i], from.run}, count - i, in_, work_.data());
      else
        columns_to_points({from.first + i, from.run}, count - i, false, in_, work_.data());
      sines_(work_.data());
      if (AlongRows)
        points_to_rows(work_.data(), out_, {to[i], to.run}, count - i);
      else
        points_to_columns(work_.data(), out_, false, {to.first + i, to.run}, count - i);
    }
  }
  void backward(Rows<const Real> from, Rows<Real> to, Index count) override { forward(from, to, count); }

 private:
  static std::vector<Index> in_order(Index length) {
    std::vector<Index> points(length);
    std::iota(points.begin(), points.end(), 0);
    return points;
  }

  LaneSines<Real> sines_;
  Aligned<Real> work_;
  Route<Real> in_, out_;
};

}  // namespace grainspec
