#include "grainspec/spectral/histogram.hpp"

namespace grainspec {
namespace {

int bin_of(double lambda, int bins) {
  constexpr double rounding = 1e-10;
  return static_cast<int>(std::clamp((lambda + rounding) * bins, 0.0, bins - 1.0));
}

/// The part of a hat on [-1, 1], of area 1, that lies below x.
double hat_below(double x) {
  const double tail = std::max(1 - std::abs(x), 0.0);
  return x < 0 ? tail * tail / 2 : 1 - tail * tail / 2;
}

}  // namespace

std::vector<RealTensor> histogram(const Measure& measure, int bins) {
  if (bins <= 0) return {};
  std::vector<RealTensor> masses(bins);
  for (const Atom& atom : measure.atoms) masses[bin_of(atom.lambda, bins)] += outer(atom.amplitude);
  return masses;
}

std::vector<RealTensor> histogram(const Quadrature& quadrature, int bins) {
  if (bins <= 0) return {};
  std::vector<double> edges(bins + 1);
  for (int k = 0; k <= bins; ++k) edges[k] = angle_of(static_cast<double>(k) / bins);

  std::vector<RealTensor> masses(bins);
  for (std::size_t i = 0; i < quadrature.measure.atoms.size(); ++i) {
    const Atom& atom = quadrature.measure.atoms[i];
    const RealTensor weight = outer(atom.amplitude);
    const double spread = quadrature.spread.at(i);
    int bin = bin_of(atom.lambda, bins);
    double placed = 0;
    if (spread > 0) {
      const double angle = angle_of(atom.lambda);
      while (bin > 0 && edges[bin] > angle - spread) --bin;
      for (; bin + 1 < bins && edges[bin + 1] < angle + spread; ++bin) {
        const double below = hat_below((edges[bin + 1] - angle) / spread);
        masses[bin] += (below - placed) * weight;
        placed = below;
      }
    }
    masses[bin] += (1 - placed) * weight;
  }
  return masses;
}

}  // namespace grainspec
