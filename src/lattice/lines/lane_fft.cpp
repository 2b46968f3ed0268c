#include "lattice/lines/lane_fft.hpp"

#include <algorithm>
#include <functional>
#include <numbers>
#include <numeric>

#include "base/fft.hpp"

namespace grainspec {
namespace {

/// The powers of primes whose product is the length, each as the radices of its passes.
std::vector<std::vector<int>> factors_of(Index length) {
  std::vector<std::vector<int>> factors(length % 2 == 0 ? 1 : 0);
  for (const int radix : {8, 4, 2})
    for (; length % radix == 0 && (radix != 8 || length % 32 != 16); length /= radix)
      factors[0].push_back(radix);
  for (Index prime = 3; length > 1; prime += 2) {
    if (prime * prime > length) prime = length;
    if (length % prime == 0) factors.emplace_back();
    for (; length % prime == 0; length /= prime) factors.back().push_back(static_cast<int>(prime));
  }
  return factors;
}

/// Roughly the cycles that its passes take.
double cost_of(Index length) {
  constexpr double weights = 1.5;
  double each = 0;
  for (const std::vector<int>& radices : factors_of(length)) {
    for (const int radix : radices) each += weights + (radix <= 8 ? 1.2 + 0.35 * radix : 3 + 0.55 * radix);
    each -= weights;
  }
  return each * static_cast<double>(length);
}

/// The cheapest length for the convolution, or 0 if the matrix product is cheaper still.
Index convolution_length(Index prime) {
  Index best = prime - 1;
  for (Index padded = 2 * prime - 2; padded < 5 * prime / 2; padded += 2)
    if (cost_of(padded) < cost_of(best)) best = padded;
  constexpr double overhead = 100;
  return 2 * cost_of(best) + overhead < cost_of(prime) ? best : 0;
}

/// g^0 ... g^(p-2) modulo p, for the least generator g.
std::vector<Index> generator_powers(Index prime) {
  for (Index generator = 2;; ++generator) {
    std::vector<Index> powers{1};
    for (Index next = generator; next != 1; next = next * generator % prime) powers.push_back(next);
    if (std::ssize(powers) == prime - 1) return powers;
  }
}

/// Where the passes leave mode k: its digits are reversed.
Index scrambled(Index k, Index length, const std::vector<int>& radices) {
  Index place = 0;
  for (const int radix : radices) {
    length /= radix;
    place += k % radix * length;
    k /= radix;
  }
  return place;
}

/// Decimation in frequency, on elements of `spacing` points. A pass's twiddle factors are the next one's
/// weights.
template <class Real>
void add_passes(Index length, const std::vector<int>& radices, Index spacing,
                std::vector<Pass<Real>>& passes) {
  std::vector<std::complex<Real>> twiddles;
  for (const int radix : radices) {
    const Index rest = length / radix;
    Pass<Real>& pass = passes.emplace_back(Pass<Real>{radix, rest * spacing, twiddles, {}});
    for (Index k = 0; k <= radix / 2 + 1 && radix % 2 == 1; ++k)
      for (Index j = 1; j <= radix / 2; ++j) pass.roots.emplace_back(std::conj(unit_root(j * k, radix)));
    twiddles.clear();
    for (Index place = 0; place < length && rest > 1; ++place)
      twiddles.insert(twiddles.end(), spacing,
                      std::complex<Real>(unit_root(place / rest * (place % rest), length)));
    length = rest;
  }
}

/// Passes, with the points where they take x_j and leave X_k.
template <class Real>
struct Stages {
  std::vector<Pass<Real>> passes;
  std::vector<Index> entry, exit;
};

/// Good and Thomas: coprime factors n_i make a transform in several dimensions, with no twiddle factor
/// between them. Its indices are k_i = k mod n_i, and j_i with j = sum_i j_i n / n_i mod n.
template <class Real>
Stages<Real> stages_of(Index length, Index spacing) {
  Stages<Real> stages{{}, std::vector<Index>(length), std::vector<Index>(length)};
  std::vector<Index> index(length), place(length);
  spacing *= length;
  for (const std::vector<int>& radices : factors_of(length)) {
    const Index factor = std::accumulate(radices.begin(), radices.end(), Index{1}, std::multiplies());
    spacing /= factor;
    add_passes(factor, radices, spacing, stages.passes);
    for (Index k = 0; k < length; ++k) {
      index[k] += length / factor * (k % factor);
      place[k] += k % factor * spacing;
      stages.exit[k] += scrambled(k % factor, factor, radices) * spacing;
    }
  }
  for (Index k = 0; k < length; ++k) stages.entry[index[k] % length] = place[k];
  return stages;
}

}  // namespace

Complex unit_root(Index k, Index n) {
  // Quarter turns are exact, and leave an angle within an eighth of a turn.
  const Index quarters = (8 * (k % n) + n) / (2 * n);
  const auto left = static_cast<double>(4 * (k % n) - quarters * n);
  Complex root = std::polar(1.0, -std::numbers::pi * left / static_cast<double>(2 * n));
  for (Index turn = 0; turn < quarters; ++turn) root = {root.imag(), -root.real()};
  return root;
}

template <class Real>
LaneFft<Real>::LaneFft(Index length) : sections_(length), entry_(length), exit_(length) {
  const std::vector<int> last = length > 1 ? factors_of(length).back() : std::vector{1};
  std::vector<Index> slot{0};
  if (last.size() == 1 && last[0] > 8 && convolution_length(last[0]) > 0) {
    prime_ = last[0];
    sections_ = length / prime_;
    section_ = 1 + convolution_length(prime_);
    slot = plan_convolution();
  }
  Stages<Real> across = stages_of<Real>(sections_, section_);
  for (Index k = 0; k < length; ++k) {
    const Index section = k % sections_, within = k % prime_;
    entry_[(prime_ * section + sections_ * within) % length] = across.entry[section] + slot[within];
    exit_[k] = across.exit[section] + slot[within];
  }
  across_sections_ = std::move(across.passes);
  for (const auto* passes : {&across_sections_, &to_spectrum_})
    for (const Pass<Real>& pass : *passes) scratch_ = std::max<Index>(scratch_, pass.radix);
}

/// X(g^q) = x_0 + sum_i x(g^i) b_(i+q), with b_t = exp(-2 pi i g^t / p). That sum is F (w F x), where w is
/// the inverse transform of b, and the second F runs the passes of the first one backwards.
template <class Real>
std::vector<Index> LaneFft<Real>::plan_convolution() {
  const std::vector<Index> powers = generator_powers(prime_);
  const Index length = section_ - 1, period = prime_ - 1;
  std::vector<Complex> kernel(length), spectrum(length);
  const auto numbers = [](std::vector<Complex>& values) { return reinterpret_cast<double*>(values.data()); };
  const BatchedFft<double> inverse(length, 1, numbers(kernel), {2, 0}, numbers(spectrum), {2, 0},
                                   FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_UNALIGNED);
  for (Index t = 0; t < std::min(length, 2 * period - 1); ++t)
    kernel[t] = unit_root(powers[t % period], prime_) / static_cast<double>(length);
  inverse(numbers(kernel), numbers(spectrum));
  mean_weight_ = spectrum[0];
  spectrum[0] = 1;

  std::vector<std::complex<Real>> weights(length);
  Stages<Real> stages = stages_of<Real>(length, 1);
  for (Index k = 0; k < length; ++k) weights[stages.exit[k]] = spectrum[k];
  to_spectrum_ = std::move(stages.passes);
  from_spectrum_.assign(to_spectrum_.rbegin(), to_spectrum_.rend());
  for (Pass<Real>& pass : from_spectrum_) pass.weights.swap(weights);

  std::vector<Index> slot(prime_);
  for (Index q = 0; q < period; ++q) slot[powers[q]] = 1 + stages.entry[q];
  for (Index q = period; q < length; ++q) padding_.push_back(1 + stages.entry[q]);
  return slot;
}

template <class Real>
void LaneFft<Real>::operator()(Real* work) const {
  const Index point = point_numbers<Real>(1), section = section_ * point;
  Real* const scratch = work + sections_ * section;
  for (Real* first = work; first < scratch && !padding_.empty(); first += section)
    clear_points(first, padding_);
  for (const Pass<Real>& pass : across_sections_) apply_pass(pass, work, sections_ * section_, scratch);
  for (Real* first = work; first < scratch && prime_ > 1; first += section) {
    for (const Pass<Real>& pass : to_spectrum_) apply_pass(pass, first + point, section_ - 1, scratch);
    join_first_point(first, mean_weight_);
    for (const Pass<Real>& pass : from_spectrum_) apply_pass(pass, first + point, section_ - 1, scratch);
  }
}

template class LaneFft<double>;
template class LaneFft<float>;

}  // namespace grainspec
