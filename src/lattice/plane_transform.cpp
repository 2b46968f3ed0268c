#include "lattice/plane_transform.hpp"

#include <numbers>

#include "lattice/lines/fftw_lines.hpp"
#include "lattice/lines/lane_lines.hpp"

namespace grainspec {
namespace {

/// theta = 2 pi k / period. The zeros at theta = 0 and pi are exact: they mark the singular modes.
LineMode line_mode(Index k, Index period, double squared_gain) {
  const Index folded = std::min(k, period - k);
  const double angle = std::numbers::pi / static_cast<double>(2 * period);
  const double sine = std::sin(angle * static_cast<double>(2 * folded));
  const double cosine = std::sin(angle * static_cast<double>(period - 2 * folded));
  return {4 * sine * sine, cosine * cosine, 1 / std::sqrt(squared_gain)};
}

LineMode sine_mode(Index k, Index length) {
  return k == 0 || k >= length ? LineMode{} : line_mode(k, 2 * length, 2 * static_cast<double>(length));
}

}  // namespace

LineMode x_mode(const PlaneLayout& layout, Index place) {
  const Index n = layout.nx;
  if (layout.pinned[0]) return sine_mode(place, n);
  const Index k = place / 2;
  const bool stands_for_two = k > 0 && 2 * k < n;  // Modes k and n - k.
  return line_mode(k, n, static_cast<double>(n) * (stands_for_two ? 2 : 4));
}

LineMode y_mode(const PlaneLayout& layout, Index row) {
  const Index n = layout.ny;
  return layout.pinned[1] ? sine_mode(row, n) : line_mode(row, n, static_cast<double>(n));
}

template <class Real>
PlaneTransform<Real>::PlaneTransform(const PlaneLayout& layout, FftPlan plan)
    : layout_(layout),
      spectrum_run_(layout.ny == 1 ? layout.strip_length : odd_lines<Real>(layout.strips * layout.strip_run)),
      band_(layout.stack * layout.band_rows * layout.width * layout.run),
      spectrum_(layout.stack * layout.ny * layout.width * spectrum_run_),
      strip_(layout.ny == 1 ? 0 : layout.width * layout.strip_length) {
  if (layout.pinned[0])
    along_x_ = std::make_unique<SineLines<Real, true>>(layout.nx);
  else if (layout.in_lanes[0])
    along_x_ = std::make_unique<LaneRows<Real>>(layout.nx);
  else
    along_x_ = std::make_unique<FftwRows<Real>>(layout.nx, layout.band_rows * layout.width, plan);
  if (layout.pinned[1])
    along_y_ = std::make_unique<SineLines<Real, false>>(layout.ny);
  else if (layout.in_lanes[1])
    along_y_ = std::make_unique<LaneColumns<Real>>(layout.ny);
  else if (layout.ny > 1)
    along_y_ = std::make_unique<FftwColumns<Real>>(layout.ny,
                                                   Rows<Real>{spectrum_.data(), layout.width * spectrum_run_},
                                                   Rows<Real>{strip_.data(), layout.strip_run}, plan);
}

template <class Real>
double PlaneTransform<Real>::memory(const PlaneLayout& layout) {
  constexpr double points_a_site = 7;  // An odd extension, padded for Rader's method, its input and tables.
  const Index sites = (layout.in_lanes[0] ? layout.nx : 0) + (layout.in_lanes[1] ? layout.ny : 0);
  return points_a_site * 2 * simd::widest_of<Real> * sizeof(Real) * static_cast<double>(sites);
}

template <class Real>
void PlaneTransform<Real>::take_band(Index first_row, Index rows) {
  along_x_->forward({band_.data(), layout_.run}, {spectrum_row(first_row), spectrum_run_},
                    rows * layout_.width);
}

template <class Real>
void PlaneTransform<Real>::backward_band(Index first_row, Index rows, Real* sites) {
  const Index lines = rows * layout_.width;
  const Rows<Real> out{sites, layout_.ghost_run};
  along_x_->backward({spectrum_row(first_row), spectrum_run_}, out, lines);
  for (Index line = 0; line < lines; ++line) out[line][layout_.nx] = out[line][0];
}

template <class Real>
const Real* PlaneTransform<Real>::forward_strip(Index index, Index place_in_stack) {
  for (int c = 0; along_y_ && c < layout_.width; ++c)
    along_y_->forward(
        {spectrum_.data() + c * spectrum_run_ + index * layout_.strip_run, layout_.width * spectrum_run_},
        {strip_.data() + c * layout_.strip_length, layout_.strip_run}, layout_.strip_run);
  return strip(place_in_stack);
}

template <class Real>
void PlaneTransform<Real>::take_strip(Index index) {
  for (int c = 0; along_y_ && c < layout_.width; ++c)
    along_y_->backward(
        {strip_.data() + c * layout_.strip_length, layout_.strip_run},
        {spectrum_.data() + c * spectrum_run_ + index * layout_.strip_run, layout_.width * spectrum_run_},
        layout_.strip_run);
}

template class PlaneTransform<double>;
template class PlaneTransform<float>;

}  // namespace grainspec
