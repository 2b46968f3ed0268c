#include "lattice/plane_transform.hpp"

#include <numbers>

#include "base/simd.hpp"
#include "lattice/row_pairs.hpp"

namespace grainspec {
namespace {

/// An odd number of cache lines, so that rows do not compete for the same cache sets.
Index odd_lines(Index doubles) { return (simd::padded(doubles) / simd::widest | 1) * simd::widest; }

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

PlaneTransform::PlaneTransform(const PlaneLayout& layout, FftPlan plan)
    : layout_(layout),
      row_length_(layout.pinned[0] ? 2 * layout.nx : layout.nx),
      pair_run_(odd_lines(2 * simd::padded(row_length_))),
      pairs_((layout.band_rows * layout.width + 1) / 2),
      spectrum_run_(layout.ny == 1 ? layout.strip_length : odd_lines(layout.strips * layout.strip_run)),
      band_(layout.band_rows * layout.width * layout.run),
      paired_(pairs_ * pair_run_),
      transformed_(pairs_ * pair_run_),
      spectrum_(layout.ny * layout.width * spectrum_run_),
      strip_(layout.ny == 1 ? 0 : layout.width * layout.strip_length),
      extended_(layout.pinned[1] ? 4 * layout.ny * layout.strip_run : 0) {
  const unsigned flags = plan == FftPlan::measure ? FFTW_MEASURE : FFTW_ESTIMATE;
  using Steps = BatchedFft::Steps;
  const auto along_x = [&](int sign) {
    const Steps steps{2, pair_run_};
    return BatchedFft(row_length_, pairs_, paired_.data(), steps, transformed_.data(), steps, sign, flags);
  };
  rows_.emplace(Plans{along_x(FFTW_FORWARD), along_x(FFTW_BACKWARD)});

  const Steps in_strip{layout.strip_run, 2};
  const Steps in_plane{layout.width * spectrum_run_, 2};
  const Index count = layout.strip_run / 2;
  if (layout.pinned[1]) {
    double* out = extended_.data() + extended_.size() / 2;
    const auto odd = [&] {
      return BatchedFft(2 * layout.ny, count, extended_.data(), in_strip, out, in_strip, FFTW_FORWARD, flags);
    };
    columns_.emplace(Plans{odd(), odd()});
  } else if (layout.ny > 1) {
    double* plane = spectrum_.data();
    columns_.emplace(
        Plans{BatchedFft(layout.ny, count, plane, in_plane, strip_.data(), in_strip, FFTW_FORWARD, flags),
              BatchedFft(layout.ny, count, strip_.data(), in_strip, plane, in_plane, FFTW_BACKWARD, flags)});
  }
  for (AlignedArray* used : {&paired_, &transformed_, &spectrum_, &strip_, &extended_}) used->fill(0);
}

LineMode PlaneTransform::x_mode(Index place) const {
  const Index n = layout_.nx;
  if (layout_.pinned[0]) return sine_mode(place, n);
  const Index k = place / 2;
  const bool stands_for_two = k > 0 && 2 * k < n;  // Modes k and n - k.
  return line_mode(k, n, static_cast<double>(n) * (stands_for_two ? 2 : 4));
}

LineMode PlaneTransform::y_mode(Index row) const {
  const Index n = layout_.ny;
  return layout_.pinned[1] ? sine_mode(row, n) : line_mode(row, n, static_cast<double>(n));
}

/// A short last band leaves pairs over, which the plan transforms all the same.
void PlaneTransform::clear_unused_pairs(Index lines) {
  std::fill(paired_.data() + (lines + 1) / 2 * pair_run_, paired_.data() + paired_.size(), 0.0);
}

/// The sine transform is its own transpose.
void PlaneTransform::sine_rows(const double* from, Index from_run, double* to, Index to_run, Index lines) {
  zip_rows({from, from_run}, {paired_.data(), pair_run_}, lines, layout_.nx);
  extend_oddly({paired_.data(), pair_run_}, pairs_, layout_.nx);
  rows_->forward(paired_.data(), transformed_.data());
  times_i({transformed_.data(), pair_run_}, {paired_.data(), pair_run_}, pairs_, 2 * layout_.nx);
  unzip_rows({paired_.data(), pair_run_}, {to, to_run}, lines, layout_.nx);
}

void PlaneTransform::sine_columns(const double* from, Index from_run, double* to, Index to_run) {
  const Index n = layout_.ny;
  const Index run = layout_.strip_run;
  double* odd = extended_.data();
  double* out = odd + extended_.size() / 2;
  times_i({from + from_run, from_run}, {odd + run, run}, n - 1, run);
  for (Index y = 1; y < n; ++y)
    std::transform(odd + y * run, odd + (y + 1) * run, odd + (2 * n - y) * run, std::negate());
  columns_->forward(odd, out);
  std::fill_n(to, run, 0.0);
  for (Index y = 1; y < n; ++y) std::copy_n(out + y * run, run, to + y * to_run);
}

void PlaneTransform::take_band(Index first_row, Index rows) {
  const Index lines = rows * layout_.width;
  double* modes = spectrum_.data() + first_row * layout_.width * spectrum_run_;
  clear_unused_pairs(lines);
  if (layout_.pinned[0]) return sine_rows(band_.data(), layout_.run, modes, spectrum_run_, lines);
  zip_rows({band_.data(), layout_.run}, {paired_.data(), pair_run_}, lines, layout_.nx);
  rows_->forward(paired_.data(), transformed_.data());
  untangle_rows({transformed_.data(), pair_run_}, {modes, spectrum_run_}, lines, layout_.nx);
}

void PlaneTransform::backward_band(Index first_row, Index rows, double* sites) {
  const Index lines = rows * layout_.width;
  const double* modes = spectrum_.data() + first_row * layout_.width * spectrum_run_;
  const Rows<double> out{sites, layout_.ghost_run};
  clear_unused_pairs(lines);
  if (layout_.pinned[0]) {
    sine_rows(modes, spectrum_run_, sites, out.run, lines);
    for (Index line = 0; line < lines; ++line) out[line][0] = 0;
  } else {
    tangle_rows({modes, spectrum_run_}, {paired_.data(), pair_run_}, lines, layout_.nx);
    rows_->backward(paired_.data(), transformed_.data());
    unzip_rows({transformed_.data(), pair_run_}, out, lines, layout_.nx);
  }
  for (Index line = 0; line < lines; ++line) out[line][layout_.nx] = out[line][0];
}

const double* PlaneTransform::forward_strip(Index index) {
  for (int c = 0; columns_ && c < layout_.width; ++c) {
    double* from = spectrum_.data() + c * spectrum_run_ + index * layout_.strip_run;
    double* to = strip_.data() + c * layout_.strip_length;
    if (layout_.pinned[1])
      sine_columns(from, layout_.width * spectrum_run_, to, layout_.strip_run);
    else
      columns_->forward(from, to);
  }
  return strip();
}

void PlaneTransform::take_strip(Index index) {
  for (int c = 0; columns_ && c < layout_.width; ++c) {
    double* from = strip_.data() + c * layout_.strip_length;
    double* to = spectrum_.data() + c * spectrum_run_ + index * layout_.strip_run;
    if (layout_.pinned[1])
      sine_columns(from, layout_.strip_run, to, layout_.width * spectrum_run_);
    else
      columns_->backward(from, to);
  }
}

}  // namespace grainspec
